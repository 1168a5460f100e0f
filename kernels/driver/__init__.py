"""The Python around the compiled search. Changing it does not make Numba compile again."""
