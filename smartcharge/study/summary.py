"""From a study's daily table to what each policy saves."""

import numpy as np
import pandas as pd

from ..model.records import require_type
from .run import METHODS


def summarise_study(table: pd.DataFrame) -> pd.DataFrame:
    """Return what each policy saves on charging at once, beside the fit's quality.

    Parameters
    ----------
    table : pandas.DataFrame
        From `run_study` or `smartcharge.pjm.run_study`, with "asap" among its policies.
        Some of its days will do.

    Returns
    -------
    pandas.DataFrame
        A column for each policy. The rows give the cost on the fitted curve and the
        bill at real prices, per charge and in percent; the least and the most CO2 saved
        over the methods, if emissions were given; and the drivers' waiting loss. A
        percentage is NaN unless charging at once costs something. The last row is the
        median month's R² on days that its curve did not see. PJM's list of plants gives
        one figure for CO2, and no bill or R².

    Examples
    --------
    >>> from smartcharge import run_study
    >>> hours = pd.date_range("2024-06-03", periods=72, freq="h", tz="Europe/Berlin")
    >>> net_demand = pd.Series(np.where(hours.hour >= 17, 50e6, 30e6), hours)
    >>> table = run_study(net_demand, net_demand / 500e6, dates="2024-06-03",
    ...                   vehicles=1000, arrivals=18)
    >>> print(summarise_study(table).loc["bill saved, %", "public"].round())
    16.0
    """
    require_type("table", table, pd.DataFrame)
    if "vehicles" not in table.attrs:
        raise ValueError(
            "table must be the result of run_study, or its rows, with its .attrs"
        )
    days = table.pivot(index="date", columns="policy")
    others = [policy for policy in table["policy"].unique() if policy != "asap"]
    if not others or "asap" not in days["cost"] or days["cost"].isna().to_numpy().any():
        raise ValueError('table must have "asap" and another policy, on the same days')
    vehicles = table.attrs["vehicles"]

    def saved(column: str) -> tuple[pd.Series, pd.Series]:
        mean = pd.DataFrame(days[column]).mean()
        less, at_once = mean["asap"] - mean[others], mean["asap"]
        return less / vehicles, 100 * less / (at_once if at_once > 0 else np.nan)

    rows = {}
    for name in ("cost", "bill") if "bill" in table else ("cost",):
        rows[f"{name} saved a charge"], rows[f"{name} saved, %"] = saved(name)
    if not set(METHODS) <= set(table):
        rows["CO2 saved, kg a charge"], rows["CO2 saved, %"] = saved("emissions")
    elif table["emissions"].notna().any():
        methods = zip(*map(saved, METHODS), strict=True)
        for unit, estimates in zip(["kg a charge", "%"], methods, strict=True):
            rows[f"CO2 saved, {unit}, least"] = pd.DataFrame(list(estimates)).min()
            rows[f"CO2 saved, {unit}, most"] = pd.DataFrame(list(estimates)).max()
    rows["waiting loss a charge"] = 0 - saved("inconvenience")[0]  # never -0.0
    if quality := table.attrs.get("r_squared"):
        months = pd.Series(quality)[table["date"].dt.strftime("%Y-%m").unique()]
        rows["R² on unseen days"] = pd.Series(months.dropna().median(), others)
    return pd.DataFrame(rows).T
