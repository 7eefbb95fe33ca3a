"""PairColumns in which one hub has several partners, or passes a tanker's fuel on."""
