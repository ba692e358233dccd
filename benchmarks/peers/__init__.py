"""The other side of each comparison: the same input, put to another tool."""
