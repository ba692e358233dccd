"""Optimisers over a box, for any problem that can judge a whole population at once."""
