"""Branch-and-cut for routing. Imports run one way: `tree`, `cuts` and `bounds`, `formulations`.

A new family of cuts gets a compiled separator in `kernels/cuts`, a call in `cuts/separation.py`
and a name in `families.py`.
"""
