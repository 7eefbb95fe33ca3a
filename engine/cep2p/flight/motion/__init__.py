"""How a satellite moves: about a round Earth, or an oblate one."""
