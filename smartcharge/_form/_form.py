"""The form's controls, and what its button does."""

import base64
import io
import sys
import warnings
import zoneinfo
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import ipywidgets as w
from IPython.display import display

from .._progress import building
from ..checks import as_html
from ..readers import read_load, read_prices, read_sessions
from ..site import Site, prepare_site
from ._answer import Answer
from ._boxes import BOXES, MENUS, in_plain_words, label, read_box
from ._report import Report
from ._upload import Upload, caption

_FILES: dict[str, tuple[str, str, Callable[..., Any]]] = {
    "log": ("Charging log", "CSV, Excel or JSON; zip it if over 10 MB", read_sessions),
    "prices": ("Prices", "optional: they are added to the tariff", read_prices),
    "load": ("Building load", "optional: without the chargers", read_load),
}
_FIRST = ["log", "timezone", "max_rate", "tariff", "prices", "demand_charge"]
_FIRST += ["currency", "load", "limit", "stay"]
_LINK = (
    '<a download="charging-plan.zip" href="data:application/zip;base64,{}" style="'
    'display: block; padding: 0 1em; color: white; background: #1b7a3d">Download the '
    "workbook and charts</a>"
)
_NO_KERNEL = '<p class="explorer-note">The controls of the form need Python.</p>'


class Form:
    """Uploads and boxes, a button, and the answer. `site` is the site on show."""

    def __init__(self) -> None:
        self.site: Site | None = None
        self.files = {key: Upload(*_FILES[key], self._forget) for key in _FILES}
        self.boxes = {box: _control(box) for box in BOXES}
        for control in self.boxes.values():
            control.observe(lambda _: self._forget(), "value")
        self.button = w.Button(description="Show my bill", button_style="primary")
        self.button.on_click(self._run)
        self.status, self.download, self.answer = w.HTML(), w.HTML(), w.HTML()
        self._warnings: list[str] = []
        self._errors: list[str] = []
        self._outputs: list[Any] = []

        self._rows = {key: file.widget for key, file in self.files.items()} | {
            box: w.HBox([caption(BOXES[box][0]), control])
            for box, control in self.boxes.items()
        }
        self._rows["stay"].layout.display = "none"  # until a log needs it
        rest = [row for key, row in self._rows.items() if key not in _FIRST]
        more = w.Accordion([w.VBox(rest)], selected_index=None)
        more.set_title(0, "More about the bill and the chargers")
        last = w.HBox([self.button, self.download])
        first = [self._rows[key] for key in _FIRST]
        self.widget = w.VBox([*first, more, last, self.status])

    def _ipython_display_(self) -> None:
        if building():
            display({"text/html": _NO_KERNEL}, raw=True)
        elif "google.colab" in sys.modules:
            display(self.widget, self.answer)
        else:
            # Unlike a widget, a cell's own output is saved with the notebook.
            display(self.widget)
            answer = {"text/html": self.answer.value}
            self._outputs.append(display(answer, raw=True, display_id=True))

    def _show(self, html: str) -> None:
        if html != self.answer.value:
            self.answer.value = html
            for output in filter(None, self._outputs):
                output.update({"text/html": html}, raw=True)

    def _forget(self) -> None:
        """Take away an answer that the boxes no longer give."""
        self.site, self.download.value = None, ""
        self._show("")

    def _run(self, _: object) -> None:
        self._forget()
        self._warnings, self._errors = [], []
        self.button.disabled = True
        self._say("")
        try:
            with redirect_stdout(_Progress(self._say)), self._about(""):
                self._work()
        finally:
            self.button.disabled = False
            if self.site is None:
                self._forget()
            self.status.value = "".join(
                f'<p role="alert" style="{style}">{as_html(text)}</p>'
                for text, style in [
                    *((error, "font-weight: bold") for error in self._errors),
                    *((warning, "") for warning in self._warnings if self._errors),
                ]
            )

    def _work(self) -> None:
        terms = self._typed()
        if not self.files["log"].name:
            self._errors.insert(0, "Charging log: choose a file")
        tables = self._read(terms["timezone"]) if "timezone" in terms else {}
        if self._errors:
            return
        zone, tariff, currency = map(terms.pop, ("timezone", "tariff", "currency"))
        # An answer may have put the file on another clock, but the tariff's is this.
        log = tables["log"].copy()
        for end in ("arrival", "departure"):
            log[end] = log[end].dt.tz_convert(zone)
        prices = [part for part in (tables.get("prices"), tariff) if part is not None]
        site = prepare_site(log, load=tables.get("load"), prices=prices, **terms)
        answer = Answer(site, currency)
        entries = [f"{f.label}: {f.name}" for f in self.files.values() if f.name]
        entries += [
            f"{BOXES[box][0]}: {'; '.join(control.value.splitlines())}"
            for box, control in self.boxes.items()
            if control.value.strip()
        ]
        notes = [
            f"{self.files[key].name}: {in_plain_words(note)}"
            for key, table in tables.items()
            for note in table.attrs["notes"]
        ]
        name = self.files["prices"].name
        if prices[1:]:
            self._warnings.append(f"Each kWh pays the price in {name} plus the tariff")
        for money in tables["prices"].attrs["_currencies"] if name else ():
            if not currency or _code(money) != _code(currency):
                self._warnings.append(
                    f"{name} is in {money}, and is not converted: every other price "
                    "and charge is taken to be in the same money"
                )
        report = Report(answer, tariff, self._warnings, entries, notes)
        self._show(report.html())
        self.download.value = _LINK.format(base64.b64encode(report.archive()).decode())
        self.site = site

    def _typed(self) -> dict[str, Any]:
        terms = {}
        for box, control in self.boxes.items():
            with self._about(label(box)):
                terms[box] = read_box(box, control.value)
        if not (self.boxes["tariff"].value.strip() or self.files["prices"].name):
            self._errors.append(
                "Tariff: it is blank. Write one price, such as 0.28, or a rule on each "
                "line, or choose a file of prices"
            )
        return terms

    def _read(self, zone: Any) -> dict[str, Any]:
        tables = {}
        for key, file in self.files.items():
            if file.name:
                with self._about(f"{file.label}, {file.name}"):
                    tables[key] = file.read(zone)
        stay = self.boxes["stay"].value
        unknown = tables["log"].departure.isna().mean() if "log" in tables else 0
        self._rows["stay"].layout.display = None if unknown or stay else "none"
        if unknown == 1 and not stay.strip():
            self._errors.append(
                f"Stay: {self.files['log'].name} has no departures, so say how many "
                "hours a car stays plugged in"
            )
        return tables

    @contextmanager
    def _about(self, place: str) -> Iterator[None]:
        """Collect what goes wrong, under the name of its box or file."""

        def worded(message: object) -> str:
            text = in_plain_words(message)
            return f"{place}: {text}" if place else text[:1].upper() + text[1:]

        def warned(message: object, category: type, *_: Any, **__: Any) -> None:
            if issubclass(category, UserWarning):
                self._say(text := worded(message))
                if text not in self._warnings and " may take " not in text:
                    self._warnings.append(text)

        with warnings.catch_warnings():
            warnings.simplefilter("always")
            warnings.showwarning = warned
            try:
                yield
            except ValueError as error:
                self._errors.append(worded(error))
            except Exception as error:  # Jupyter would hide it in a log.
                self._errors.append(worded(f"the form failed unexpectedly: {error!r}"))

    def _say(self, text: str) -> None:
        self.status.value = f"<p>Working… {as_html(text)}</p>"


class _Progress(io.TextIOBase):
    """A stream that passes on the latest line of a progress bar."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say

    def write(self, text: str) -> int:
        if text.strip():
            self._say(text.strip())
        return len(text)


def _code(money: str) -> str:
    return {"€": "EUR", "$": "USD", "£": "GBP"}.get(money, money.upper())


def _control(box: str) -> Any:
    look: dict[str, Any] = {"layout": {"width": "22em"}}
    if box in MENUS:
        return w.Dropdown(options=list(MENUS[box]), **look)
    look["placeholder"] = BOXES[box][1]
    if box == "timezone":
        return w.Combobox(options=sorted(zoneinfo.available_timezones()), **look)
    return w.Textarea(rows=3, **look) if box == "tariff" else w.Text(**look)
