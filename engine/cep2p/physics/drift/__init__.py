"""The `drift` model: a transfer to a drift orbit, a coast and a transfer back, under J2.

`physics/legs.py` defines a leg and its window. Each module here defines its own symbols, and some letters
mean different things in different modules.

model.py      the transfer model that the search uses
price.py      a leg's ΔV, in closed form. Start here; it calls the next five.
turning.py    on which lines of the orbit its transfers could burn, and how each would turn the plane
shaping.py    how they change the eccentricity
thrusting.py  how limited thrust spreads them over arcs and revolutions
choosing.py   the cheapest of those options
course.py     which way round the leg goes and for how long, by a rough cost in the terms of those above
estimates.py  a quicker, rougher ΔV
bounds.py     lower bounds on the ΔV
aiming.py     the burns that fly the leg
shooting.py   where some burns lead, for the aiming
variants.py   other ways to fly it, for keeping satellites apart
geometry.py   how one slot lies from another
"""
