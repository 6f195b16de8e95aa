"""What a plan would save a site, in sentences and tables."""

import numpy as np
import pandas as pd

from .._clock import to_times
from ..site import Site

PLANS = ("Now", "With a plan")


class Answer:
    """Charging on arrival, beside the plan that needs no foresight."""

    def __init__(self, site: Site, currency: str | None) -> None:
        self.site, self.currency = site, currency or "your currency"
        self._symbol = currency or ""
        self.schedules = dict(zip(PLANS, (site.asap, site.live), strict=True))
        self.bills = {name: site.bill(plan) for name, plan in self.schedules.items()}
        self.short = site.shortfall(site.live)

    @property
    def sentence(self) -> str:
        hours = np.array([self.site.base.start, self.site.base.end - 1e-6])
        first, last = (f"{t.day} {t:%B %Y}" for t in to_times(hours, self.site.origin))
        period = f"On {first}" if first == last else f"From {first} to {last}"
        now, plan = (round(bill.total.sum(), 2) for bill in self.bills.values())
        kind, change = "saving" if plan <= now else "loss", abs(now - plan)
        share = f" ({change / now:.1%})" if now > 0 else ""
        return (
            f"{period}, the bill is {self._money(now)} now and "
            f"{self._money(plan)} with a plan: a {kind} of {self._money(change)}"
            f"{share}."
        )

    @property
    def cautions(self) -> list[str]:
        """What must not be left out when the sentence is quoted."""
        found = []
        if len(self.short):
            found.append(
                f"The plan leaves {len(self.short):,} of {len(self.site.sessions):,} "
                f"sessions short, by {self.short.short.sum():,.1f} kWh in all, and its "
                "bill does not pay for that energy"
            )
        now, plan = (bill.peak for bill in self.bills.values())
        if (raised := plan - now >= 0.05).any():
            month = (plan - now).idxmax()
            months = f"{raised.sum()} months, and most in " if raised.sum() > 1 else ""
            found.append(
                f"The plan raises the peak in {months}{month.strftime('%B %Y')}, from "
                f"{now[month]:,.1f} to {plan[month]:,.1f} kW. A lower connection limit "
                "would hold it down"
            )
        highest = self.site.asap.total.values.max()
        if self.site.limit and highest > self.site.limit * (1 + 1e-6):
            found.append(
                f"Charging on arrival would draw {highest:,.1f} kW, which is over the "
                "connection limit, so your real bill now may differ"
            )
        return found

    @property
    def months(self) -> pd.DataFrame:
        now, plan = self.bills.values()
        columns = {
            "Month": now.index.strftime("%b %Y"),
            f"Bill now ({self.currency})": now.total,
            f"With a plan ({self.currency})": plan.total,
            f"Saving ({self.currency})": now.total - plan.total,
            "Peak now (kW)": now.peak,
            "With a plan (kW)": plan.peak,
        }
        return pd.DataFrame(columns).reset_index(drop=True)

    def _money(self, amount: float) -> str:
        sign, digits = "−" if amount < 0 else "", f"{abs(amount):,.2f}"
        if self._symbol.isalpha():
            return f"{sign}{digits} {self._symbol}"
        return sign + self._symbol + digits
