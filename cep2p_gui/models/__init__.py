"""The application's state. Views subscribe to it; it knows nothing of them."""
