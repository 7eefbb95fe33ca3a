"""Settings for timing a sequence of stops."""
