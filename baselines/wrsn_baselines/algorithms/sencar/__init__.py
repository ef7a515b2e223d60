"""The algorithms of Zhao, Li and Yang (2011), and their solar-harvesting rival."""
