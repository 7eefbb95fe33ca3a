"""Turning fleet tables and orbital elements into scenarios."""
