"""The master problem, and column generation over it. Nothing here knows any one kind of column.

Read `rows.py` for the model, `kinds.py` for what a kind of column must provide, and `driver.py` for the
algorithm. `docs/formulation.md` has the same in one page.
"""
