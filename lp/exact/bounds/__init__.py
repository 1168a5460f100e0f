"""Bounds for instances of any size."""
