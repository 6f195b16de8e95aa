"""Estimate the shipped fits from the records: ``python -m smartcharge.refit``.

Each data set has a module here under its own name, with ``estimate(folder)``. They
stand apart from datasets/ because a fit also holds the results of our own runs, which
need the rest of the package.
"""

__all__: list[str] = []
