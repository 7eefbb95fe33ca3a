"""Colours, icons and the small widgets that give the application one look."""
