"""PairColumns in which one donor meets one receiver."""
