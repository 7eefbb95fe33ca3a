"""The solver process, and what it can be asked."""

from cep2p.service.logs import level_for, listening
from cep2p.service.process import pool
from cep2p.service.solving import compare, solve
from cep2p.service.sweeping import resume, sweep

__all__ = ["compare", "level_for", "listening", "pool", "resume", "solve", "sweep"]
