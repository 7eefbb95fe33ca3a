"""Settings for column generation."""
