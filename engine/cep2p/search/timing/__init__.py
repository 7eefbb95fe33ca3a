"""The times of a sequence of stops, and a lower bound on its fuel at any times."""
