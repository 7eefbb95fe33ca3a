"""How a satellite moves between burns: about a round Earth, or an oblate one."""
