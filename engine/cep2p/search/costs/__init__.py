"""What is asked, as arrays, and what each maneuver of a pair costs."""
