"""Columns in which one hub has several partners, or passes a tanker's fuel on.

`kind.py` is the way in. `touring.py` and `hosting.py` list the groups that could have a low reduced cost, by
labelling. `pricing.py` has those timed, and `table.py` remembers them.
"""
