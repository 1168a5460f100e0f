"""Instances and plans as tables: workbooks, CSV files and data frames.

Each source becomes `Grid`s of raw cells, so one reader and one writer serve them all.
"""
