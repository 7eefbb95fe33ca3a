"""What a leg costs in ΔV, and what a maneuver costs in fuel.

Start with `legs.py`, which is the interface that the search uses, and `models.py`, which chooses the model.

    ideal.py      `phasing` and `lambert`: their lower bounds and their burns
    transfers.py  the cheapest two-impulse transfer in a given time
    conics.py     Lambert's problem between two points of one circle
    drift/        `drift`: four burns under J2, with each slot in its own plane
    fuel.py       the rocket equation, and the best exchange for a pair
    amounts.py    the best exchanges for a group or a tour
    left_out.py   what a plan of the ideal models would still have to pay in real orbits

The replay in `flight/` checks every plan, so it shares no code with this package.
"""
