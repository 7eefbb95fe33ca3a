"""Four-burn drift transfers about an oblate Earth."""
