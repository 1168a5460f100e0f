"""Bounds for instances of any size, and the order in which the relaxations are tried."""
