"""The solver process, and what it can be asked."""

from cep2p.service.process import pool
from cep2p.service.solving import compare, solve
from cep2p.service.sweeping import sweep

__all__ = ["compare", "pool", "solve", "sweep"]
