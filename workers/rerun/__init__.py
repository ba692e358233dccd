"""A second run: the request that repeats the first, and how the two differ."""
