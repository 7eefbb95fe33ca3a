"""Example scenarios, their JSON Schema and icons, read with `importlib.resources`."""
