"""Equilibria under conjectural variations."""
