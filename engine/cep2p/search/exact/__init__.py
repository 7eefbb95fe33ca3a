"""The exact method: column generation, cuts and an integer solve, on CBC."""
