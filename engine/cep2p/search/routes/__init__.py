"""Columns in which a tanker visits receivers.

`kind.py` is the way in. `annealing.py` finds good routes by the costs of `estimates.py`, and `bounds.py`
bounds the fuel of all routes.
"""
