"""Groups, tankers and relays: every plan in which a satellite has more than one exchange."""
