"""The tables and forms round the orbit."""
