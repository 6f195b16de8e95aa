"""The repository that the book is built from, and the links that follow it."""

import os
import re
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

# Any password, user name or SSH port is left behind: the address is published.
ADDRESS = re.compile(
    r"(?:https://(?:[^/]*@)?(?P<web>[\w.-]+(?::\d+)?)/"
    r"|ssh://(?:[^/]*@)?(?P<ssh>[\w.-]+)(?::\d+)?/"
    r"|[\w.-]+@(?P<scp>[\w.-]+):)"
    r"(?P<path>[\w.~-]+(?:/[\w.~-]+?)+?)(?:\.git)?/?"
)
DEFAULT_BRANCH = "HEAD"


@dataclass(frozen=True)
class Repository:
    host: str
    path: str
    branch: str = DEFAULT_BRANCH
    commit: str = ""  # to install, so that a later push changes nobody's package

    @property
    def url(self) -> str:
        return f"https://{self.host}/{self.path}"

    @property
    def requirement(self) -> str:
        """What pip installs. Never the bare name, which is not ours on any index."""
        version = self.commit or self.branch
        ending = "" if version == DEFAULT_BRANCH else f"@{quote(version)}"
        return f"git+{self.url}.git{ending}"

    def binder(self, notebook: str) -> str:
        on_github = self.host == "github.com"
        where = f"gh/{self.path}" if on_github else f"git/{quote(self.url, safe='')}"
        branch = quote(self.branch, safe="")
        return f"https://mybinder.org/v2/{where}/{branch}?urlpath=lab/tree/{notebook}"

    def colab(self, notebook: str) -> str | None:
        """Colab reads GitHub only, where the workflow fills the branch notebooks."""
        if self.host != "github.com":
            return None
        site = "https://colab.research.google.com"
        return f"{site}/github/{self.path}/blob/notebooks/{notebook}"


def parse(address: str, branch: str = DEFAULT_BRANCH) -> Repository | None:
    found = ADDRESS.fullmatch(address.strip())
    if found is None:
        return None
    host = (found["web"] or found["ssh"] or found["scp"]).lower()
    # A host with no dot is a nickname from someone's SSH settings.
    return Repository(host, found["path"], branch) if "." in host else None


def _git(root: Path, *arguments: str) -> str:
    try:
        command = ["git", "-C", str(root), *arguments]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()
    except FileNotFoundError:
        return ""


def commit(root: Path) -> str:
    """The commit that is checked out, if this is a clone."""
    in_git = (root / ".git").exists()
    return _git(root, "rev-parse", "--verify", "--quiet", "HEAD") if in_git else ""


def changed(root: Path, folder: str) -> bool:
    return bool(_git(root, "status", "--porcelain", folder))


def find(root: Path) -> Repository | None:
    """The address, with the checked-out commit if it has been pushed there."""
    found, head = _address(root), commit(root)
    for remote in _git(root, "remote").split() if found and head else []:
        there = parse(_git(root, "config", f"remote.{remote}.url"))
        holds = _git(root, "for-each-ref", "--contains", head, f"refs/remotes/{remote}")
        if found and there and there.url == found.url and holds:
            return replace(found, commit=head)
    return found


def _address(root: Path) -> Repository | None:
    """``$BOOK_REPOSITORY``, or else the remote that the checked-out branch follows."""
    if "BOOK_REPOSITORY" in os.environ:
        address = os.environ["BOOK_REPOSITORY"]
        if address and parse(address) is None:
            raise ValueError(
                "$BOOK_REPOSITORY must be empty, or an address such as "
                "https://github.com/owner/name"
            )
        return parse(address)
    if not (root / ".git").exists():  # or git would describe a repository around ours
        return None
    branch = _git(root, "branch", "--show-current")
    remote = _git(root, "config", f"branch.{branch}.remote") or "origin"
    followed = _git(root, "config", f"branch.{branch}.merge")
    return parse(
        _git(root, "config", f"remote.{remote}.url"),
        followed.removeprefix("refs/heads/") or DEFAULT_BRANCH,
    )
