"""The linear relaxations that the tree solves, one part of the model in each file."""
