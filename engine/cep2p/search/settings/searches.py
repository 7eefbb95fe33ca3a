"""Settings for the order of the searches."""
