"""What goes in and what comes out: scenarios, plans and the errors for bad input."""
