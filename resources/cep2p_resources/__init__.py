"""Example scenarios and icons, read with `importlib.resources`."""
