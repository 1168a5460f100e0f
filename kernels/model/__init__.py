"""A routing problem and its solutions as plain arrays, and what follows from them alone."""
