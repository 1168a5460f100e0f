"""Grids in workbooks, CSV files and data frames."""
