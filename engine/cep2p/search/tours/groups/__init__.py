"""Stars, each a hub with its partners: pricing them, listing them and choosing among them."""
