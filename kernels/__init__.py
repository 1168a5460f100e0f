"""The problem as plain arrays, and the compiled kernels that work on them."""
