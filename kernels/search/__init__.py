"""The compiled search: simulated annealing over ruin and recreate. `anneal.py` is its loop."""
