"""Where modules used to be, so that older programs and pickles still find them."""

import sys
from importlib import import_module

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


def keep_old_paths() -> None:
    for old, new in MOVED.items():
        module = sys.modules[f"smartcharge.{old}"] = import_module(f"smartcharge.{new}")
        parent, _, name = f"smartcharge.{old}".rpartition(".")
        setattr(sys.modules[parent], name, module)
