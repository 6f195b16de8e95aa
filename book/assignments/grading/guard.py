"""Runs in a student's kernel, so that nothing but their answers decides their marks."""

import ast
import builtins
import contextlib
import copy
import importlib.util
import re
import sys
from collections.abc import Iterator
from typing import Any

MOST_MEMORY = 4 * 2**30
# Installing would change the packages for the whole class, and the rest only decorate.
SKIPPED = re.compile(
    r"^(\s*)([!%] *(\S+ +-m +)?(pip3?|uv|conda|mamba|apt|apt-get)\b|pip +install\b"
    r"|%(matplotlib|load_ext)\b).*"
)
FORGIVING = """
try:
    {statement}
except ImportError:
    {names} = _guard.stand_in({module!r})
"""


class StandIn:
    """Takes the place of a module that is not installed, and does nothing."""

    def __getattr__(self, name: str) -> "StandIn":
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __call__(self, *args: Any, **options: Any) -> "StandIn":
        return self

    __getitem__ = __setitem__ = __call__

    def __iter__(self) -> Iterator["StandIn"]:
        return iter([self, self])  # for `figure, axes = ...`


class ForgiveImports(ast.NodeTransformer):
    def __init__(self) -> None:
        self.tried: set[str] = set()

    def visit_Try(self, node: ast.Try) -> ast.Try:
        for part in ast.walk(node):
            if isinstance(part, ast.Import):
                self.tried |= {alias.name for alias in part.names}
            elif isinstance(part, ast.ImportFrom):
                self.tried.add(part.module or ".")
        return node  # they have their own plan for a missing module

    def visit_Import(self, node: ast.Import) -> list[ast.stmt]:
        return [self.forgive(ast.Import([a]), a.name, node) for a in node.names]

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        if node.module == "__future__":
            return node
        return self.forgive(node, node.module or ".", node)

    def forgive(
        self, node: ast.Import | ast.ImportFrom, module: str, place: ast.stmt
    ) -> ast.stmt:
        names = [alias.asname or alias.name.split(".")[0] for alias in node.names]
        text = FORGIVING.format(
            statement=ast.unparse(node),
            names=" = ".join(names).replace("*", "_"),
            module=module,
        )
        wrapped = ast.parse(text).body[0]
        for part in ast.walk(wrapped):
            ast.copy_location(part, place)
        return wrapped


class Guard:
    """Keeps the names of the set-up, the student and our checks out of conflict."""

    def __init__(self, shell: Any, answers: list[str]) -> None:
        self.names: dict[str, Any] = shell.user_ns
        self.answers = answers
        self.given: dict[str, Any] = {}
        self.theirs: dict[str, Any] = {}  # the last value that they gave each name
        self.missing: set[str] = set()
        self.role, self.before = "", dict(self.names)
        self.draws: Any = None
        vars(builtins)["_guard"] = self  # where `%reset` does not reach
        self.names["exit"] = self.names["quit"] = sys.exit  # not the whole kernel
        self.imports = ForgiveImports()
        shell.ast_transformers.append(self.imports)
        shell.input_transformers_cleanup.append(
            lambda lines: [SKIPPED.sub(r"\1pass", line) for line in lines]
        )
        if sys.platform == "linux":
            import resource

            with contextlib.suppress(ValueError):
                resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))

    def stand_in(self, module: str) -> StandIn:
        # A file of their own may be here, and lack a library in its turn.
        self.missing.add(getattr(sys.exception(), "name", None) or module)
        return StandIn()

    def lacking(self, others: list[str]) -> list[str]:
        """The libraries that they asked for, and that could be installed here."""
        asked = {*self.missing, *self.imports.tried, *others}
        tops = {module.partition(".")[0] for module in asked} - set(sys.modules)
        return sorted(
            top
            for top in tops - sys.stdlib_module_names - {"google"}  # Colab's own
            if re.fullmatch(r"[A-Za-z]\w*", top) and not importlib.util.find_spec(top)
        )

    def next_cell(self, role: str) -> None:
        """Note what the last cell did, and prepare for one with this role."""
        changed = {
            name: value
            for name, value in self.names.items()
            if self.before.get(name, self) is not value
            and not re.fullmatch(r"_+|_i+|_i?\d+", name)
        }
        if self.role == "given":
            self.given |= {name: _fresh(value) for name, value in changed.items()}
        elif self.role == "student":
            for name, value in changed.items():
                if name not in self.answers or callable(value):
                    self.theirs[name] = value
        if role in ("question", "test"):
            self.restore()
        if role == "test" and "rng" in self.names.get("_support", {}):
            self.draws = self.names["_support"]["rng"].get_state()
        self.role, self.before = role, dict(self.names)

    def restore(self) -> None:
        for name, value in self.theirs.items():
            if hasattr(builtins, name):
                self.names.pop(name, None)
            else:
                self.names[name] = value
        self.names.update({name: _fresh(value) for name, value in self.given.items()})

    def try_theirs(self) -> bool:
        """Prepare to repeat a test with the names that they reused, if any."""
        reused = any(
            hasattr(builtins, name) or self.given.get(name, value) is not value
            for name, value in self.theirs.items()
        )
        if reused and self.draws:
            self.names.update(self.theirs)
            self.names["_support"]["rng"].set_state(self.draws)
            return True
        return False


def _fresh(value: Any) -> Any:
    """A copy of anything that scratch work could change in place."""
    return copy.deepcopy(value) if hasattr(type(value), "__setitem__") else value
