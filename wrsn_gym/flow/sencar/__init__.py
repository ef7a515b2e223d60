"""The flow-level model of Zhao, Li and Yang (2011): one vehicle charges its anchors and gathers everyone's data."""
