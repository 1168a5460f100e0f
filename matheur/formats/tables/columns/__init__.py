"""Grids as tables: their headings, totals, and what is not understood in them."""
