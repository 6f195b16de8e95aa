"""What a version of the package offers. add.py runs this on a release's own code."""

import dataclasses
import inspect
import pickle
import re
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd

import smartcharge as sc


def arguments(function):
    """Words such as ``fleet step=0.25 * tolerance=0.001``; there is always a star."""
    by_position, by_name = [], []
    for name, given in inspect.signature(function).parameters.items():
        default = re.sub(r"\s| at 0x\w+", "", repr(given.default).split(" at 0x")[0])
        word = name if given.default is given.empty else f"{name}={default}"
        if given.kind in (given.VAR_POSITIONAL, given.VAR_KEYWORD):
            by_name.append(f"{name}=...")
        else:
            (by_name if given.kind is given.KEYWORD_ONLY else by_position).append(word)
    return [*by_position, "*", *by_name]


def attributes(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else []
    return {*dir(kind), *(field.name for field in fields)}


def described(name, thing):
    if not inspect.isclass(thing):
        yield [name, *(arguments(thing) if callable(thing) else [])]
        return
    public = sorted(a for a in attributes(thing) if not a.startswith("_"))
    yield [name, *arguments(thing), *(f".{a}" for a in public)]
    for attribute in public:
        method = getattr(thing, attribute, None)
        if inspect.isfunction(method) or inspect.ismethod(method):
            yield [f"{name}.{attribute}", *arguments(method)]


def names():
    """Yield each module with no underscore, and each supported name that it gives."""
    root = Path(sc.__file__).parent
    files = [path.relative_to(root.parent) for path in sorted(root.rglob("*.py"))]
    paths = [".".join(f.with_suffix("").parts).removesuffix(".__init__") for f in files]
    modules = {path: import_module(path) for path in paths if "._" not in path}
    seen = set()
    for path, module in modules.items():
        yield [path]
        for name in getattr(module, "__all__", []):
            thing = getattr(module, name)
            lines = [[name]] if id(thing) in seen else described(name, thing)
            yield from ([path, *line] for line in lines)
            seen.add(id(thing))
            home = getattr(thing, "__module__", path)
            if home in modules and home != path:
                yield [home, name]


def records():
    """One of each thing that a user might pickle, after use has filled its caches."""
    base = sc.Profile.hourly([7, 5, 3, 2, 1, 2], start=18)
    cars = sc.Fleet(arrival=18, deadline=[21, 22, 24], energy=[4, 5, 7], max_rate=3)
    classes = sc.Classes([1, 12], 0.5)
    market = sc.Market(base, sc.QuadraticCost(), classes, 18, 2, 1, 1, 3, 30)
    arrival = pd.Timestamp("2024-06-03 08:00", tz="Europe/Oslo")
    stay = {"arrival": arrival, "departure": arrival + pd.Timedelta("4h"), "energy": 8}
    tariff = sc.Tariff("Mon-Fri 7-10: 0.3; otherwise: 0.1")
    site = sc.prepare_site(pd.DataFrame([stay]), 4, prices=tariff, demand_charge=0.1)
    site.compare(policies=["asap", "optimal", "cheapest", "live"])
    return {
        "juice": sc.juice_fill(base, cars),
        "asap": sc.asap(base, cars),
        "design": sc.design_menu(market),
        "tariff": tariff,
        "site": site,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    lines = dict.fromkeys(" ".join(words) + "\n" for words in names())
    (folder / "names.txt").write_text("".join(lines), "utf-8")
    (folder / "records.pickle").write_bytes(pickle.dumps(records()))
