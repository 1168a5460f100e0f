"""The search: simulated annealing over ruin and recreate."""
