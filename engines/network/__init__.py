"""The DC network and its solvers."""
