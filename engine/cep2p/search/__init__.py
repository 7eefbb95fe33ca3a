"""Finding plans and proving them: runs inside the solver process."""
