"""Uncertain demand, as `kernels/model/reserves.py` defines its cost."""
