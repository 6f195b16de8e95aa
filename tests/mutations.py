"""Break a copy of the core in one way at a time, and see that the tests notice.

Run it with ``python tests/mutations.py``.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CORE = ["model", "scheduling", "pricing"]
TESTS = [*(f"tests/{part}" for part in CORE), "tests/test_properties.py"]
STANDING_TESTS = ["tests/study/test_standing.py"]

# What is broken: the file, the right code and the wrong code.
BREAKS = {
    "pour the latest deadline first": (
        "juice",
        "order:\n        window",
        "order[::-1]:\n        window",
    ),
    "pour one vehicle of a block": ("juice", "+= count * rate", "+= rate"),
    "ignore the rate limit": ("water", "floor, 0, max_rate)", "floor, 0, None)"),
    "ignore the intervals' lengths": (
        "water",
        "[hours, -hours]",
        "[hours**0, -hours**0]",
    ),
    "stop after the first cut": (
        "_network",
        "done if done.all() else done | self.crossing",
        "done | True",
    ),
    "keep the integer flow's rounding": ("_network", "_NOISE = 1e-13", "_NOISE = 1e-5"),
    "forget finished vehicles' load": (
        "_network",
        "self.floor += (",
        "self.floor += 0 * (",
    ),
    "return rates in the wrong order": (
        "splitting",
        "rates[np.argsort(order)]",
        "rates[order]",
    ),
    "charge at once until the deadline": ("baselines", "until=full", "until=None"),
    "cost the base as well": (
        "schedule",
        " - hourly(on_edges(self.base, self.edges))",
        "",
    ),
    "certify a vehicle that is short": (
        "certificate",
        "np.abs(short) > allowed",
        "-short > allowed",
    ),
    "certify an unsettled vehicle": ("certificate", "if optimal:", "if False:"),
    "price from the wrong end": (
        "prices",
        "position * theta[:-1] + (1 - position) * theta[1:]",
        "position * theta[1:] + (1 - position) * theta[:-1]",
    ),
    "pay rent on a class's own delay": (
        "prices",
        "theta) * delta[1:]",
        "theta) * delta[:-1]",
    ),
    "use the equal-share virtual types": (
        "prices",
        "np.cumsum(share)[:-1] / share[1:]",
        "np.arange(1, len(share))",
    ),
    "never walk away": ("choice", "gains.max(initial=0)", "gains.max()"),
    "leave the orderings out of a chance": (
        "uncertainty",
        "np.exp(ways + ",
        "np.exp(0 + ",
    ),
    "leave virtual rates unscaled": ("uncertainty", "(1 / share[:, None])", "1"),
    "let the private firm ignore rent": (
        "bound",
        'if firm == "private" else',
        "if False else",
    ),
    "drop the generators' profit": (
        "search",
        "cost - problem.generators_profit(price)",
        "cost",
    ),
    "offer unordered menus": ("design", "ordered=True", "ordered=False"),
    "keep the public firm's profit": (
        "design",
        'firm == "public" and counts.any()',
        "False",
    ),
    "post one offer too many": (
        "_season",
        "best_offers(waiting + paid, self.offers)",
        "best_offers(waiting + paid, self.offers + 1)",
    ),
    "count one day's waiting": ("_season", "len(days) * self.by_menu", "self.by_menu"),
    "leave a class no room": ("_discounts", "_ROOM = 1 / 8", "_ROOM = 0"),
    "serve the drivers who leave": (
        "_posting",
        "np.where(leaves, 0, market.counts)",
        "market.counts",
    ),
}


def first_failure(copy, tests):
    command = [sys.executable, "-B", "-m", "pytest", "-xq", "--tb=no", *tests]
    run = subprocess.run(command, cwd=copy, capture_output=True, text=True)
    assert run.returncode in (0, 1), run.stdout
    failed = [line for line in run.stdout.splitlines() if line.startswith("FAILED")]
    return failed[0].split()[1] if failed else None


def main():
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        copy, compiled = Path(folder), shutil.ignore_patterns("__pycache__")
        for name in ("smartcharge", "tests"):
            shutil.copytree(ROOT / name, copy / name, ignore=compiled)
        shutil.copy(ROOT / "pyproject.toml", copy)
        assert not first_failure(copy, TESTS + STANDING_TESTS), "they fail unbroken"
        for fault, (module, right, wrong) in BREAKS.items():
            parts = (copy / "smartcharge" / part for part in [*CORE, "study"])
            (path,) = (file for part in parts for file in part.glob(f"{module}.py"))
            source = path.read_text()
            assert source.count(right) == 1, f"{path.name} has changed: {fault}"
            path.write_text(source.replace(right, wrong))
            tests = TESTS if path.parent.name in CORE else STANDING_TESTS
            noticed = first_failure(copy, tests)
            path.write_text(source)
            print(f"{fault}: {noticed or 'NOT NOTICED'}", flush=True)
            if not noticed:
                missed.append(fault)
    sys.exit(f"Not noticed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
