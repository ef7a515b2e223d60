"""Figures, GIFs and the HTML report. Importing one of these modules loads matplotlib."""
