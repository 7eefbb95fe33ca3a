"""Explaining why there is no plan."""
