"""Adequacy through time: outages that last, stores, links and capacity credit."""
