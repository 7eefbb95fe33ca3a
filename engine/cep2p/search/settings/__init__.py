"""Every tuning setting of the search: one frozen dataclass for each algorithm.

No setting can make a claim false. They change only how soon a plan or a proof is found.
"""
