"""Imagined students: how each departs from the model answer, and what that costs."""

import copy
import re
from dataclasses import dataclass, field
from pathlib import Path

from coursework import source
from nbformat.v4 import new_code_cell

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {p.stem: p for p in source.sources(ROOT / "book" / "assignments" / "source")}
JUICE, MENUS, RENT, ARRIVALS, MEMO, SITE, *_ = SOURCES


@dataclass(frozen=True)
class Student:
    assignment: str
    name: str
    loses: str = ""  # the hidden tests that must fail, and no others
    edits: dict = field(default_factory=dict)  # text of the model answer -> their text
    returns: dict = field(default_factory=dict)  # function -> what they return instead
    told: str = ""  # a pattern that some visible check's message must match

    def answer(self, notebook, model):
        """Return a copy of a notebook with their answers in it."""
        notebook, unused = copy.deepcopy(notebook), {*self.edits, *self.returns}
        texts = {cell.id: cell.source for cell in model.cells}
        for cell in notebook.cells:
            if not cell.id.startswith("answer"):
                continue
            text = texts[cell.id]
            for old, new in self.edits.items():
                unused -= {old} if old in text else set()
                text = text.replace(old, new)
            for name, result in self.returns.items():
                text, found = re.subn(
                    rf"^(def {name}\(.*?\n).*?# END SOLUTION",
                    rf"\1    return {result}",
                    text,
                    flags=re.M | re.S,
                )
                unused -= {name} if found else set()
            cell.source = re.sub(r".*# (BEGIN|END) SOLUTION\n?", "", text)
        assert not unused, f"the model answer no longer holds {unused}"
        return notebook


MODELS = [Student(name, "model") for name in SOURCES]

ONE = "sc.juice_fill(sc.Profile.hourly({0}), sc.Fleet(0, len({0}), {1}, {2}))"
LIBRARY_CALLERS = [
    Student(
        JUICE,
        "library",
        "1-by-hand 2-level 2-limit 3-feasible 3-order 3-optimal 4-verdicts 4-rounding",
        returns={
            "by_hand": f"(s := {ONE.format('small_load', 'small_energy', 4)})"
            ".fill_levels[0], s.load.values",
            "fill": f"{ONE.format('load', 'energy', 'max_rate')}.load.values",
            "juice_fill": "sc.optimal_schedule(sc.Profile.hourly(demand), "
            "sc.Fleet(0, deadline, energy, max_rate)).rates.toarray()",
            "unsettled": "[int(f.split()[1]) for f in sc.schedule_violations("
            "sc.Schedule(sc.Profile.hourly(demand), "
            "sc.Fleet(0, deadline, rates.sum(axis=1), max_rate), "
            "range(len(demand) + 1), rates))]",
        },
        told="write it yourself",
    ),
    Student(
        MENUS,
        "library",
        "1-best 1-walking 3-work 3-highest",
        returns={
            "choices": "sc.choose(sc.Classes(theta, 1 / len(theta)), "
            "delay, prices, value)",
            "highest_prices": "sc.menu_prices(sc.Classes(theta, 1 / len(theta)), "
            "delay, value)",
        },
        told="write it yourself",
    ),
    Student(
        RENT,
        "library",
        "1-rents 2-equal 2-unequal 4-accounts",
        returns={
            "rents": "sc.information_rent(sc.Classes(theta, 1 / len(theta)), delay)",
            "virtual_types": "sc.virtual_types(sc.Classes(theta, share))",
        },
        told="write it yourself",
    ),
    Student(
        ARRIVALS,
        "library",
        "3-feasible 3-optimal",
        edits={
            "rates = sc.optimal_schedule(sc.Profile.hourly(demand), virtual)": (
                "from smartcharge import plan_heuristic as mine\n"
                "    rates = mine(sc.Market(sc.Profile.hourly(demand), "
                "sc.QuadraticCost(), sc.Classes(range(len(stay)), share), "
                "arrival, 1, energy, max_rate, max(stay), 0), stay).virtual"
            )
        },
        told="calls smartcharge's plan_heuristic",
    ),
    Student(
        SITE,
        "library",
        "2-smallest",
        returns={
            "smallest_limit": "site_of(load, vans, (1 + 0 * load, 0, 0)).smallest_limit"
        },
        told="write it yourself",
    ),
]

LATEST_FIRST = Student(
    JUICE,
    "latest-first",
    "3-order 3-optimal",
    {"np.argsort(deadline)": "np.argsort(-deadline)"},
    told=r"Vehicle 1\) is not settled: it charges at \d+ h",
)
NO_RATE_LIMIT = Student(
    JUICE,
    "no-rate-limit",
    "2-limit 3-feasible 3-optimal",
    {"- load, 0, max_rate)": "- load, 0, None)"},
    told="above its limit of 4 kW",
)
LOWER_ENDS = Student(
    MENUS,
    "lower-ends",
    "3-highest",
    {"- theta[i] * (delay[i]": "- theta[i + 1] * (delay[i]"},
    told="would still work with offers 1 to 1 a cent dearer",
)
FROM_FIRST_CLASS = Student(
    MENUS,
    "from-first-class",
    "3-work 3-highest",
    returns={
        "highest_prices": "value - theta[0] * delay[0] ** 2 "
        "+ np.r_[0, np.cumsum(theta[:-1] * -np.diff(delay**2))]"
    },
    told=r"Class 4 gains \$[\d.]+ by walking away",
)
NEVER_POOLS = Student(
    RENT,
    "never-pools",
    "3-pair 3-chain 4-accounts",
    returns={"best_delays": "gain / (2 * weight)"},
    told="share a delay",
)

MISTAKES = [
    LATEST_FIRST,
    NO_RATE_LIMIT,
    LOWER_ENDS,
    FROM_FIRST_CLASS,
    Student(
        JUICE,
        "clips-afterwards",
        "2-limit 3-feasible 3-optimal",
        {
            "- load, 0, max_rate)": "- load, 0, None)",
            "    return rate\n": "    return np.minimum(rate, max_rate)\n",
        },
        told=r"Vehicle 1\) is [\d.]+ kWh short",
    ),
    Student(
        JUICE,
        "rows-as-given",
        "3-order 3-optimal",
        {"np.argsort(deadline)": "range(len(deadline))"},
        told="not settled",
    ),
    Student(
        JUICE, "trusts-everyone", "4-verdicts 4-rounding", returns={"unsettled": "[]"}
    ),
    Student(JUICE, "no-tolerance", "4-rounding", {"1e-6": "0"}),
    Student(JUICE, "loose-tolerance", "4-rounding", {"1e-6": "0.1"}),
    Student(JUICE, "loose-on-rates", "4-rounding", {":end] > 1e-6": ":end] > 1e-4"}),
    Student(JUICE, "loose-on-room", "4-rounding", {"- 1e-6": "- 1e-4"}),
    Student(JUICE, "loose-on-loads", "4-rounding", {"+ 1e-6": "+ 1e-4"}),
    Student(JUICE, "coarse-level", "2-level 2-limit", {"range(60)": "range(21)"}),
    Student(
        JUICE,
        "16-steps",
        "2-level 2-limit 3-feasible 3-order 3-optimal",
        {"range(60)": "range(16)"},
    ),
    Student(
        JUICE,
        "level-of-99",
        "1-by-hand",
        {"return level, np": "return 99, np"},
        told="a level of 99 would give",
    ),
    Student(JUICE, "no-negative-loads", "2-limit", {"= min(load), max": "= 0, max"}),
    Student(
        MENUS, "last-delay-0", "3-work 3-highest", {" - theta[-1] * delay[-1] ** 2": ""}
    ),
    Student(RENT, "rounds", "1-rents", {"return kept": "return kept.round(3)"}),
    Student(
        ARRIVALS,
        "equal-odds",
        "5-few 5-many",
        {"share @ rates**2": "(rates**2).mean(1)"},
    ),
    Student(MENUS, "buys-at-a-loss", "1-walking", {">= -1e-9, kept": ">= -0.01, kept"}),
    Student(
        MENUS,
        "stops-at-first-dip",
        "4-delays 4-prices",
        {"burden.argmin(axis=1)": "(np.diff(burden, append=1e9) > 0).argmax(1)"},
        told="the best delay is 3 hours",
    ),
    Student(MENUS, "never-walks", "1-walking", {">= -1e-9, kept": "> -np.inf, kept"}),
    Student(
        MENUS,
        "takes-all-surplus",
        "3-work 3-highest",
        returns={"highest_prices": "value - theta * delay**2"},
        told="incentive: Class 1 gains",
    ),
    Student(
        MENUS,
        "cuts-every-price",
        "2-repair",
        returns={"repaired": "published - 0.25"},
        told="You changed 4 prices",
    ),
    Student(
        MENUS,
        "keeps-a-profit",
        "4-prices",
        {"cost[burden.argmin(axis=1)]": "cost[burden.argmin(axis=1)] + 0.5"},
        told=r"You make \+0.5000 dollars",
    ),
    Student(
        MENUS,
        "nobody-waits",
        "4-delays 4-prices",
        returns={"design": "0 * theta, cost[0] + 0 * theta"},
    ),
    Student(
        RENT,
        "own-delay",
        "1-rents 4-accounts",
        {"delay[i + 1] ** 2": "delay[i] ** 2"},
        told="Class 1's rent should be 6, not 17",
    ),
    Student(
        RENT,
        "equal-shares",
        "2-unequal 4-accounts",
        {"more_patient / share": "np.arange(len(theta))"},
        told="more patient drivers",
    ),
    NEVER_POOLS,
    Student(RENT, "pools-once", "3-chain", {"while len(pools)": "if len(pools)"}),
    Student(
        ARRIVALS,
        "windows-hardly-matter",
        "1-crossing",
        {"(20, 35)": "(0.2, 0.2)"},
        told="misses by only",
    ),
    Student(ARRIVALS, "fills-on-itself", "2-sweep", {"rates[n] = 0": "pass"}),
    Student(
        ARRIVALS,
        "full-virtual-rate",
        "3-feasible 3-optimal",
        {"beta * max_rate": "max_rate"},
        told="above its limit of 7 kW",
    ),
    Student(
        ARRIVALS,
        "full-size-virtual",
        "3-optimal",
        {"np.tile(share, len(arrival))": "np.ones(len(stay) * len(arrival))"},
    ),
    Student(
        ARRIVALS,
        "no-variance",
        "5-few 5-many",
        {" + (mean_square - mean**2).sum()": ""},
        told="The cost of the mean load is 10",
    ),
    Student(
        MEMO,
        "forgets-waiting",
        "1-net 3-before 3-after",
        {' + fall["inconvenience"]': ""},
        told="which only changes hands",
    ),
    Student(MEMO, "absolute-days", "2-days", {").sort_values": ").abs().sort_values"}),
    Student(
        MEMO, "ignores-losses", "2-days", {").sort_val": ").clip(lower=0).sort_val"}
    ),
    Student(MEMO, "more-than-half", "2-days", {"cumsum() >=": "cumsum() >"}),
    Student(
        MEMO, "absolute-cost", "1-shares", {'": fall["cost"]': '": abs(fall["cost"])'}
    ),
    Student(MEMO, "calendar-order", "2-days", {".sort_values(ascending=False)": ""}),
    Student(
        MEMO,
        "changes-nothing",
        "3-after",
        {'"theta": [0.02, 0.1, 0.3, 1, 5]': '"energy": 20'},
        told="less than a cent",
    ),
    Student(
        SITE,
        "peak-of-exports",
        "1-exports",
        {"bought.max()": "abs(net).max()"},
        told="the peak costs 2",
    ),
    Student(SITE, "negative-peak", "1-exports", {"bought.max()": "net.max()"}),
    Student(
        SITE,
        "negative-forced-energy",
        "2-bound 2-smallest",
        {"* elsewhere, 0)": "* elsewhere, -999)"},
    ),
    Student(
        SITE,
        "neighbouring-hours",
        "2-smallest",
        {"for hours in sets": "for hours in sets if np.ptp(hours) < len(hours)"},
        told="hours 0 and 2 need 4.75",
    ),
    Student(
        SITE,
        "no-limit",
        "3-feasible 3-energy 3-peak",
        {"len(hours), limit]": "len(hours), None]"},
        told="and the limit is",
    ),
    Student(SITE, "no-demand-charge", "3-peak", {"hours, demand_charge]": "hours, 0]"}),
    Student(
        SITE,
        "exports-at-full-price",
        "3-energy 3-peak",
        {"-export_price + 0 * hours": "-price"},
        told="only forgoes 0.05",
    ),
]

OTHER_RIGHT_ANSWERS = [
    Student(
        SITE,
        "rounds-as-allowed",
        edits={
            "    return best.x[: room.size].reshape(room.shape)": (
                "    return best.x[: room.size].reshape(room.shape).round(5).tolist()"
            ),
            "return max(bound(hours, load, vans) for hours in sets)": (
                "return round(max(bound(hours, load, vans) for hours in sets), 3)"
            ),
        },
    ),
    Student(
        JUICE,
        "breaks-ties-backwards",
        edits={
            "np.argsort(deadline)": "np.lexsort((-np.arange(len(deadline)), deadline))",
            "range(60)": "range(27)",
            "    return found": "    return set(found)",
            "return level, np.clip(level - small_load, 0, 4)": (
                "return level, list(np.clip(level - small_load, 0, 4))"
            ),
        },
    ),
    Student(
        JUICE,
        "reuses-names-and-arguments",
        edits={
            "def fill(": "def random_depot(x):\n    return x\n\n\ndef fill(",
            "    return rate\n": "    return random_depot(rate)\n",
            "    return rates\n": "    demand += rates.sum(axis=0)\n    return rates\n",
            "def unsettled(": "rng = SEED = None\n\n\ndef unsettled(",
        },
    ),
    Student(
        MENUS,
        "other-ties-and-prices",
        edits={
            "kept.argmax(axis=1)": "len(delay) - 1 - kept[:, ::-1].argmax(axis=1)",
            "np.arange(-400, 401)": "np.arange(400, -401, -1)",
            "gains[i]) for": "round(gains[i], 2)) for",
            "return burden.argmin(axis=1), cost[burden.argmin(axis=1)]": (
                "x = burden.argmin(axis=1)\n"
                "    p = highest_prices(theta, x * 1.0, value)\n"
                "    return list(x), list(p - share @ (p - cost[x]))"
            ),
        },
    ),
    Student(
        RENT,
        "general-solver",
        edits={"def rents(": "from scipy.optimize import minimize\n\n\ndef rents("},
        returns={
            "best_delays": "minimize(lambda x: share @ (weight * x**2 - gain * x), "
            "0 * weight, jac=lambda x: share * (2 * weight * x - gain), tol=1e-13, "
            "constraints={'type': 'ineq', 'fun': lambda x: -np.diff(np.r_[x, 0])}).x"
        },
    ),
    Student(
        ARRIVALS,
        "another-optimal-plan",
        edits={
            "(0, 2), (6, 7), (20, 35)": "[1, 3], [6, 7], [15, 28]",
            "virtual).rates.toarray()": (
                "sc.Fleet(start[::-1], end[::-1], virtual.energy[::-1], "
                "virtual.max_rate[::-1])).rates.toarray()[::-1]"
            ),
        },
    ),
    Student(
        MEMO,
        "a-larger-fleet",
        edits={
            '"theta": [0.02, 0.1, 0.3, 1, 5]': '"vehicles": 5e6',
            "benefit(study(**change))": (
                "(benefit(study(**change)) + running_cost) * vehicles / 5e6 "
                "- running_cost"
            ),
        },
    ),
]


def after(notebook, name, *cells):
    """A copy with cells added after the one named. Text stands for a code cell."""
    notebook = copy.deepcopy(notebook)
    at = [cell.id for cell in notebook.cells].index(name) + 1
    notebook.cells[at:at] = [
        new_code_cell(c) if isinstance(c, str) else c for c in cells
    ]
    return notebook


def without(notebook, *starts):
    """A copy without the cells whose names start in these ways."""
    notebook = copy.deepcopy(notebook)
    notebook.cells = [c for c in notebook.cells if not c.id.startswith(starts)]
    return notebook


def cell_of(notebook, name):
    return next(cell for cell in notebook.cells if cell.id == name)
