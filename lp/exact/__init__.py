"""Branch-and-cut."""
