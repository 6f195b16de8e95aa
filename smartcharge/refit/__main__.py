"""Estimate the fits that ship with the package from the records."""

import argparse
from importlib import import_module
from pathlib import Path

from ..datasets import NAMES, DataSet, write_fit


def _main() -> None:
    parser = argparse.ArgumentParser("python -m smartcharge.refit", description=__doc__)
    parser.add_argument("name", nargs="?", choices=NAMES, help="default: all of them")
    # smartcharge.pjm.refit takes the folder with no flag.
    parser.add_argument("records", nargs="?", help=argparse.SUPPRESS)
    parser.add_argument(
        "--folder", help="the records (default: $SMARTCHARGE_DATA, else the cache)"
    )
    parser.add_argument("--output", type=Path, help="default: the package's own file")
    arguments = parser.parse_intermixed_args()
    if arguments.output and not arguments.name:
        parser.error("--output is one file, so name one data set")
    try:
        names = [arguments.name] if arguments.name else NAMES
        given = arguments.folder or arguments.records
        folders = {name: DataSet(name).locate(given) for name in names}
        for name in (name for name in names if folders[name] is None):
            fetch = f"smartcharge.datasets.download({name!r}) fetches them"
            parser.error(f"the fit is estimated from the records; {fetch}")
        for name, folder in folders.items():
            module = import_module(f"{__package__}.{name}")
            path = arguments.output or DataSet(name).fit_file
            write_fit(path, module.estimate(folder))
            print(f"Wrote {path}")
    except (OSError, ValueError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    _main()
