"""Which kinds of column each strategy needs, and the order in which they are searched.

`pairs.py` is the search when only pairs are allowed, and `tours.py` the one with groups or tankers. Each sets
up master problems, in `pair_master.py` and `group_master.py`, and runs the one driver on them.
"""
