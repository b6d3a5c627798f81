"""Numba loops on plain arrays. Callers check input, draw randomness and allocate."""
