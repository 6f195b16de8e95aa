"""The study's drivers on PJM's grid."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import pandas as pd

from ..datasets.pjm import Data
from ..model.schedule import Schedule
from ..pricing.design import Design
from ..pricing.market import Market
from ..study import StandingMenu
from ..study.drivers import OPTIONS, Drivers
from ..study.engine import ABOUT_POLICIES, COLUMNS, Engine, policies_of
from ..study.options import Date, day_of, days_of, documented, require_choice
from ._grid import AUGUST, DAY_START, Grid


@documented(options=OPTIONS)
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Drivers, Grid):
    """A `Grid` with drivers on it: it takes a `Grid`'s options, and these.

    The appendix gives none of these figures: the defaults are this book's own. Each day
    is planned alone, on its own supply curve. By default its last car leaves as the
    next day's first arrives. With longer stays or a wider spread of arrivals the days
    overlap, and neither sees the other's cars in the hours that they share.

    Parameters
    ----------
    data : Data
    {options}

    Examples
    --------
    >>> from smartcharge import pjm
    >>> study = pjm.Study(pjm.load_fit(), vehicles=2e6, prices="day_ahead")
    >>> study.design("2016-08-11", "private").stay.shape
    (3, 5)
    """

    def __post_init__(self) -> None:
        Grid.__post_init__(self)
        Drivers.__post_init__(self)

    def market(self, date: Date) -> Market:
        """Return the day's demand, supply curve and drivers."""
        return self._engine.market(day_of(date))

    def design(self, date: Date, firm: str = "public") -> Design:
        """Return a firm's menus for the day, planned as ``plan_on`` says."""
        return self._engine.design(day_of(date), firm)

    def schedule(self, date: Date, policy: str) -> Schedule:
        """Return the day's charging under one of the policies of `run_study`.

        It has a row for each arrival time and class, in the order of `Market.fleet`. A
        car on the timer counts as arriving when the timer starts it. With no
        ``design_dates``, the standing menu is August's.
        """
        menu = self._menu(list(AUGUST), None) if policy == "standing" else None
        return self._engine.outcome(day_of(date), self.market(date), policy, menu)[0]

    def run(
        self,
        dates: Date | Iterable[Date] | None = None,
        policies: str | Iterable[str] = ("asap", "public", "private"),
        *,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Return one row for each day and policy, as `run_study` describes."""
        days = days_of(AUGUST if dates is None else dates)
        chosen = policies_of(policies, self)
        menu = self._menu(days, progress) if "standing" in chosen else None
        return self._engine.run(days, chosen, progress, menu)

    def _menu(self, run: list[pd.Timestamp], progress: bool | None) -> StandingMenu:
        days = days_of(self.design_dates or run)
        return self._engine.menu(days, self.tolerance, progress)

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self, self, span=(DAY_START, DAY_START + 24))


@documented(policies=ABOUT_POLICIES, options=OPTIONS, columns=COLUMNS)
def run_study(
    data: Data,
    *,
    dates: Date | Iterable[Date] | None = None,
    policies: str | Iterable[str] = ("asap", "public", "private"),
    offers: int | None = 3,
    design_dates: Date | Iterable[Date] | None = None,
    progress: bool | None = None,
    **assumptions: Any,
) -> pd.DataFrame:
    """Compare charging policies on each day of August 2016.

    `smartcharge.summarise_study` turns the table into savings.

    Parameters
    ----------
    data : Data
        From `load`.
    dates : date or iterable of dates, optional
        Other days. The records allow 1 January to 30 December 2016, since a day needs
        the next morning; the fit allows 31 July to 31 August.
    {policies}
    progress : bool, optional
        Whether to show a bar. The default is yes in a terminal or live notebook.
    {options}
    **assumptions
        Also any option of `Grid`. A ``carbon_price`` is then part of ``cost``.

    Returns
    -------
    {columns}

    Examples
    --------
    >>> from smartcharge import pjm
    >>> day = pjm.run_study(pjm.load_fit(), dates="2016-08-11", vehicles=2e6)
    >>> day.sort_values("cost")["policy"].tolist()
    ['public', 'private', 'asap']
    """
    known = [f.name for f in fields(Study)[1:]]
    for name in assumptions:
        require_choice("an assumption's name", name, known)
    study = Study(data, offers=offers, design_dates=design_dates, **assumptions)
    return study.run(dates, policies, progress=progress)
