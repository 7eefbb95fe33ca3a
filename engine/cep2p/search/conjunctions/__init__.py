"""Keeping satellites apart."""
