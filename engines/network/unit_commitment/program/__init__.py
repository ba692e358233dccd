"""A window as a linear program, with or without a choice of commitment."""
