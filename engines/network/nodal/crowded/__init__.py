"""A period of a large network in which many limits bind."""
