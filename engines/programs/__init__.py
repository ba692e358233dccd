"""Sparse linear programs, and the nearest point within their bounds."""
