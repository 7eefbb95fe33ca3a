"""Settings for pricing groups."""
