"""The `drift` model: a Hohmann transfer to a drift orbit and another back, under J2, with plane changes.

model.py     the transfer model that the search uses
price.py     a leg's ΔV, in closed form
turning.py   where in the leg its plane is turned
bounds.py    lower bounds on that ΔV
aiming.py    the four burns that fly the leg
geometry.py  how one slot lies from another
"""
