"""Outages, and the contract that insures against them."""
