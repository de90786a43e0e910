"""Markets, populations, the numba engine, and the studies built on it."""
