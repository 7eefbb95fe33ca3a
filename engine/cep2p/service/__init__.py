"""The solver process, and the calls that supervise it."""
