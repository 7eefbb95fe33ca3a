"""The names of keys. What Qt calls Ctrl is the Command key on macOS."""

import sys

IS_MAC = sys.platform == "darwin"


def native(text: str) -> str:
    """With Ctrl+F as ⌘F on macOS, and Ctrl+click as ⌘-click."""
    if not IS_MAC:
        return text
    return text.replace("Ctrl+click", "⌘-click").replace("Ctrl+drag", "⌘-drag").replace("Ctrl+", "⌘")
