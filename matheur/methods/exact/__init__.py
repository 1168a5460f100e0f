"""Bounds and proofs, by branch-and-cut."""
