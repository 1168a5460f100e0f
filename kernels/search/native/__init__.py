"""What Numba needs to be taught so that the search compiles quickly, and in pieces."""
