"""Settings for finding and bounding tankers' routes."""
