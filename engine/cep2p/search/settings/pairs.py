"""Settings for pricing pairs and improving plans of pairs."""
