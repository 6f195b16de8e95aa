"""One file of the form: its name, a way to remove it, and the reader's questions."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w

from ..checks import as_html
from ._boxes import in_plain_words

_UNANSWERED = "Choose…"
_TOPICS = {
    "select": "Rows",
    "stamps": "Each time marks its interval's",
    "decimal": "Decimal mark",
    "duration_unit": "Unit of the duration",
    "timezone": "The file's own time zone",
    **{role: f"{role.title()} column" for role in ("arrival", "departure", "energy")},
}
_YES_OR_NO = {
    "dayfirst": ("Day first: 01/02 is 1 February", "Month first: 01/02 is 2 January"),
    "cumulative": ("A meter's running total", "A value for each interval"),
    "repair_dates": ("Swap day and month back", "The dates are right"),
}


class Upload:
    def __init__(
        self,
        label: str,
        hint: str,
        reader: Callable[..., Any],
        changed: Callable[[], None],
    ) -> None:
        self.label, self._reader, self._changed = label, reader, changed
        self.name, self._content, self._hint = "", b"", hint
        # For each set of options that was asked about: its menu, and what each means.
        self._questions: dict[tuple[str, ...], tuple[w.Dropdown, dict]] = {}
        self._title, self._asked = w.HTML(), w.VBox()
        self._row = w.HBox(layout={"flex_flow": "row wrap"})
        self._remove = w.Button(description="Remove", layout={"width": "auto"})
        self._remove.on_click(lambda _: self._hold("", b""))
        self.widget = w.VBox([self._row, self._asked])
        self._draw()

    def read(self, zone: Any) -> Any:
        """Read the file with the answers so far, and ask whatever is still open."""
        options = {"timezone": zone}
        for menu, meanings in self._questions.values():
            options |= meanings.get(menu.value, {})
        try:
            table = self._reader(self._content, **options)
        except ValueError as error:
            if not self._ask(getattr(error, "questions", [])):
                raise
            raise ValueError("answer what is asked under the file's name") from None
        if self._ask(table.attrs.get("questions", [])):
            warnings.warn("you may answer what is asked under its name", stacklevel=1)
        return table

    def _ask(self, questions: list[dict[str, Any]]) -> bool:
        """Show any new questions and choices, and say if one is still unanswered."""
        unanswered = False
        for question in questions:
            about = tuple(question["options"])
            if about not in self._questions:
                menu = w.Dropdown(options=[_UNANSWERED], layout={"width": "22em"})
                menu.observe(lambda _: self._changed(), "value")
                self._questions[about] = menu, {}
                why = as_html(in_plain_words(question["why"]))
                self._asked.children += (w.HTML(f"<b>Question:</b> {why}."), menu)
            menu, meanings = self._questions[about]
            for option, values in question["options"].items():
                meanings |= {_spelt(option, value): {option: value} for value in values}
            if len(meanings) >= len(menu.options):
                chosen, menu.options = menu.value, [_UNANSWERED, *meanings]
                menu.value = chosen
            unanswered |= menu.value == _UNANSWERED
        return unanswered

    def _draw(self) -> None:
        # A new picker each time: ipywidgets 7 cannot empty one, and a browser does not
        # report a file that is chosen twice.
        picker = w.FileUpload(description="Choose a file", layout={"width": "auto"})
        picker.observe(self._arrived, "value")
        self._title.value = f"<b>{as_html(self.name)}</b>" if self.name else self._hint
        held = (self._title, self._remove) if self.name else (picker, self._title)
        self._row.children = (caption(self.label), *held)

    def _arrived(self, change: dict[str, Any]) -> None:
        files = change["new"]
        if isinstance(files, Mapping):  # ipywidgets 7, as on Colab
            files = [file | {"name": name} for name, file in files.items()]
        for file in files:
            self._hold(file["name"], bytes(file["content"]))

    def _hold(self, name: str, content: bytes) -> None:
        self.name, self._content = name, content
        self._questions, self._asked.children = {}, ()
        self._draw()
        self._changed()


def caption(text: str) -> w.Label:
    return w.Label(text, layout={"width": "13em"})


def _spelt(option: str, value: Any) -> str:
    if option in _YES_OR_NO:
        return _YES_OR_NO[option][not value]
    if isinstance(value, Mapping):
        value = ", ".join(f"{column} is {label}" for column, label in value.items())
    elif isinstance(value, list | tuple):
        value = " and ".join(map(str, value))
    return f"{_TOPICS.get(option, option.title())}: {value}"
