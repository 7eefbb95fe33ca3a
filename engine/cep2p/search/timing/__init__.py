"""The one timing optimiser: when each stop of a sequence should be, and how little it can burn at any times.

`optimiser.py` is the way in. A donor's round, a tanker's route and a host's queue are all `sequences.py`.
`trellis.py` is the dynamic program over their times. `descent.py` runs it on single times, which gives a
plan, and `bounding.py` runs it on intervals of time, which gives a lower bound.
"""
