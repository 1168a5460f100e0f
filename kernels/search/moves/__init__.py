"""The kinds of step that the search can make. `catalogue.py` lists them."""
