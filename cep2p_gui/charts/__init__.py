"""The timeline and the charts."""
