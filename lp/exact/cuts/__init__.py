"""Finds and keeps cuts. The compiled separators themselves are in `kernels/cuts`."""
