"""Which kinds of column each strategy needs, and the order in which they are searched."""
