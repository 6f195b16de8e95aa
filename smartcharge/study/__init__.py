"""Menus day after day, on any grid.

`fit_supply` finds a merit order in a grid's own prices. `run_study` puts the same
drivers on it every day and compares the policies, and `summarise_study` adds up what
they save. Start with fitting.py; drivers.py is the part that the PJM study shares.
`fit_classes`, in pilot.py, estimates the drivers from their choices.
"""

from .fitting import fit_supply
from .pilot import ClassFit, fit_classes
from .run import run_study
from .summary import summarise_study

__all__ = ["ClassFit", "fit_classes", "fit_supply", "run_study", "summarise_study"]
