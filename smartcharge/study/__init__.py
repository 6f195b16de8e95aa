"""Menus day after day, on any grid.

`fit_supply` finds a merit order in a grid's own prices. `run_study` puts the same
drivers on it every day and compares the policies, and `summarise_study` adds up what
they save. `design_standing_menu` chooses one short menu for all the days,
`offer_menu` shows what drivers do with any menu, and `fit_classes` estimates the
drivers from their choices.
"""

from ._pilot import ClassFit, fit_classes
from ._posting import Response, offer_menu
from ._standing import StandingMenu, design_standing_menu
from .fitting import fit_supply
from .run import run_study
from .summary import summarise_study

__all__ = [
    "ClassFit",
    "Response",
    "StandingMenu",
    "design_standing_menu",
    "fit_classes",
    "fit_supply",
    "offer_menu",
    "run_study",
    "summarise_study",
]
