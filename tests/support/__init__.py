"""Fleets and independent calculations shared by the tests."""
