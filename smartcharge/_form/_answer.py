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
        self._months = pd.PeriodIndex(self.bills[PLANS[0]].index)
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
                f"The plan's bill does not pay for {self.short.short.sum():,.1f} kWh "
                "that drivers go without"
            )
        now, plan = (bill.peak.to_numpy() for bill in self.bills.values())
        if (raised := plan - now >= 0.05).any():
            n = int((plan - now).argmax())
            months = f"{raised.sum()} months, and most in " if raised.sum() > 1 else ""
            month = self._months[n].strftime("%B %Y")
            found.append(
                f"The plan raises the peak in {months}{month}, from {now[n]:,.1f} to "
                f"{plan[n]:,.1f} kW. A lower connection limit would hold it down"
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
            "Month": self._months.strftime("%b %Y"),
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
