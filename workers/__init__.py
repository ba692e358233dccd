"""Takes a stored run to its end."""
