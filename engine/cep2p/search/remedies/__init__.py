"""Changes to a scenario that give a plan where there was none."""
