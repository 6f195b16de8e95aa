"""Where modules used to be, so that older programs and pickles still find them."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

MOVED = {
    "_timeline": "model.timeline",  # in pickles of `asap`
    "baselines": "scheduling.baselines",
    "bound": "pricing.bound",
    "certificate": "scheduling.certificate",
    "choice": "pricing.choice",
    "classes": "model.classes",
    "design": "pricing.design",
    "fleet": "model.fleet",
    "juice": "scheduling.juice",
    "market": "pricing.market",
    "model.clock": "_clock",
    "model.progress": "_progress",
    "prices": "pricing.prices",
    "profile": "model.profile",
    "schedule": "model.schedule",
    "splitting": "scheduling.splitting",
    "supply": "model.supply",
    "uncertainty": "pricing.uncertainty",
    "water": "model.water",
}


def keep_old_paths(moved: dict[str, str] = MOVED) -> None:
    for old, new in moved.items():
        sys.modules[f"smartcharge.{old}"] = import_module(f"smartcharge.{new}")
        parent = f"smartcharge.{old}".rpartition(".")[0]
        # Found on demand, an old name stays out of dir() and of a notebook's hints.
        vars(sys.modules[parent])["__getattr__"] = partial(_old_module, parent)


def _old_module(parent: str, name: str) -> ModuleType:
    if module := sys.modules.get(f"{parent}.{name}"):
        return module
    raise AttributeError(f"module {parent!r} has no attribute {name!r}")
