"""Orbital elements: reading them, and finding the rings in them."""
