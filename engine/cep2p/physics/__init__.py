"""What a transfer and a maneuver cost: plain functions on arrays."""
