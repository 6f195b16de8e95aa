"""Where a data set's records are kept, how they get there, and whether they are intact.

A data set is a fit beside this file, such as pjm.json, and a list of records, such as
pjm.csv: each one's name, its repository, commit and path on GitHub, and its SHA-256.
"""

import csv
import gzip
import hashlib
import io
import json
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import pandas as pd
import pooch

Folder = str | os.PathLike[str] | None
T = TypeVar("T")

NAMES = tuple(sorted(path.stem for path in Path(__file__).parent.glob("*.csv")))
_HOST = "https://raw.githubusercontent.com"


def cache() -> Path:
    return Path(pooch.os_cache("smartcharge"))


class DataSet:
    """The public files that one name stands for, and their fit."""

    def __init__(self, name: str) -> None:
        if name not in NAMES:
            known = ", ".join(map(repr, NAMES))
            raise ValueError(f"name must be one of {known}, not {name!r}")
        self.name, self.fit_file = name, Path(__file__).with_name(f"{name}.json")

    @cached_property
    def files(self) -> dict[str, dict[str, str]]:
        with Path(__file__).with_name(f"{self.name}.csv").open(encoding="utf-8") as f:
            return {row["name"]: row for row in csv.DictReader(f)}

    def load(
        self, folder: Folder, read: Callable[[Path], T], fit: Callable[[], T]
    ) -> T:
        """Return ``read`` of the records if they are at hand, and otherwise the fit."""
        found = self.locate(folder)
        return fit() if found is None else read(found)

    def fit(self) -> Any:
        return json.loads(self.fit_file.read_text(encoding="utf-8"))

    def table(self, folder: Path, name: str, **options: Any) -> pd.DataFrame:
        return pd.DataFrame(pd.read_csv(io.BytesIO(self.read(folder, name)), **options))

    def locate(self, folder: Folder = None) -> Path | None:
        """Return the folder to read the records from, or None if the fit must serve.

        It is the folder named, else ``$SMARTCHARGE_DATA``, else the user's cache. The
        variable is passed over only if it holds other data sets and nothing of this.
        """
        if folder is not None:
            path = _directory("folder", folder)
            return self.holder(path) or path
        if variable := os.environ.get("SMARTCHARGE_DATA"):
            path = _directory("$SMARTCHARGE_DATA", variable)
            if holder := self.holder(path):
                return holder
            if not any(DataSet(other).holder(path) for other in NAMES):
                return path
        return self.holder(cache() / self.name)

    def read(self, folder: Path, name: str) -> bytes:
        """Return a file's uncompressed bytes, if they are the published ones.

        Some files have no timestamps and some are joined by position, so one lost row
        would shift everything after it unseen. Only a checksum rules that out.
        """
        call = f"smartcharge.datasets.download({self.name!r}, {str(folder)!r})"
        remedy = f"{call} fetches a good copy"
        path = _find(folder, name)
        if path is None:
            raise ValueError(f"folder {folder} has no {name}, plain or .gz; {remedy}")
        try:
            stored = content = path.read_bytes()
            if stored.startswith(b"\x1f\x8b"):
                content = gzip.decompress(stored)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(
                f"{path} is damaged or unreadable ({error}); {remedy}"
            ) from None
        checksums = (hashlib.sha256(form).hexdigest() for form in (content, stored))
        if self.files[name]["sha256"] not in checksums:
            raise ValueError(
                f"{path} is damaged: its checksum is not the published file's. It may "
                "have been cut short, edited, or saved again by a spreadsheet; "
                f"{remedy}"
            )
        return content

    def download(self, folder: Folder = None) -> Path:
        """Fetch the files that are missing or damaged, and return their folder."""
        target = cache() / self.name if folder is None else Path(folder).expanduser()
        target = self.holder(target) or target
        # Files wait here until all have come, or a failure would leave half a set.
        waiting = target / "unfinished"
        fetched = []
        for name in self.files:
            try:
                self.read(target, name)
            except ValueError:
                fetched.append(self._fetch(name, waiting))
        for path in fetched:
            path.replace(target / path.name)
        with suppress(OSError):
            waiting.rmdir()
        return target

    def holder(self, folder: Path) -> Path | None:
        """Return the folder or else its subfolder, whichever has any of the files."""
        for place in (folder, folder / self.name):
            if any(_find(place, name) for name in self.files):
                return place
        return None

    def _fetch(self, name: str, folder: Path) -> Path:
        file = self.files[name]
        url = f"{_HOST}/{file['repository']}/{file['commit']}/{quote(file['path'])}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            return Path(pooch.retrieve(url, f"sha256:{file['sha256']}", name, folder))
        except (OSError, ValueError) as error:
            raise OSError(f"could not fetch {name} from {url}: {error}") from error


def _find(folder: Path, name: str) -> Path | None:
    copies = (folder / name, folder / f"{name}.gz")
    return next((path for path in copies if path.is_file()), None)


def _directory(named: str, folder: object) -> Path:
    if not isinstance(folder, str | os.PathLike):
        raise ValueError(f"{named} must be a path, not {folder!r}")
    path = Path(folder).expanduser()
    if not path.is_dir():
        raise ValueError(
            f"{named} must name a folder of records, but {path} is not a folder"
        )
    return path


def download(name: str | None = None, folder: Folder = None) -> Path:
    """Fetch a data set's public records, after which its ``load`` uses them.

    Each file comes from a fixed commit of a public GitHub repository and is checked
    against its SHA-256. Good copies are kept and damaged ones replaced, so a second
    call finishes an interrupted one. Nothing else in the package uses the network.
    The data carry their publishers' own terms.

    Parameters
    ----------
    name : str, optional
        The data set, such as "pjm" or "grids". The default is all of them.
    folder : path, optional
        Where to put the files. The default is the user's cache, where ``load`` looks.

    Returns
    -------
    pathlib.Path
        The folder, which ``load`` or ``$SMARTCHARGE_DATA`` may name.

    Examples
    --------
    >>> from smartcharge import datasets, pjm
    >>> pjm.load(datasets.download("pjm")).source  # doctest: +SKIP
    'records'
    """
    if name is not None:
        return DataSet(name).download(folder)
    for each in NAMES:
        DataSet(each).download(folder)
    return cache() if folder is None else Path(folder).expanduser()
