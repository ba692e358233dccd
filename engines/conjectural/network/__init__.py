"""Plants, lines and tariffs: what both equilibria on a network are made of."""
