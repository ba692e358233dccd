"""Spot markets at a single node."""
