"""Good plans without proof: matching, rounding, local search and a start from an earlier plan."""
