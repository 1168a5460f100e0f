"""The search: a race of new starts, and a long annealing of the winner."""
