"""The arrays of one search, and the smallest changes to them."""
