"""Finding plans and proving them. All of it runs inside the solver process.

Start at `mission.py`, which lists the stages of an answer, and at `master/driver.py`, which is the algorithm.
`docs/formulation.md` gives the mathematics, and says which module holds what.
"""
