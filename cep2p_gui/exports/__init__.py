"""Pictures, the animation and the report."""
