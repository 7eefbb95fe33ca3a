"""The master problem, and column generation over it. Nothing here knows the kinds of column."""
