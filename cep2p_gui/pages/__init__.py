"""The three pages: plan, compare and trade study."""
