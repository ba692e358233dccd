"""Reads the files that analysts have, and writes tables that they can open."""
