"""The orbit: drawing it, and editing on it."""
