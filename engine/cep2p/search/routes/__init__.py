"""PairColumns in which a tanker visits receivers."""
