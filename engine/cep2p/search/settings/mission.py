"""Settings for the stages after a search."""
