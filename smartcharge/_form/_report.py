"""Write an answer as HTML, and as a workbook and a page to download."""

import io
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from ..checks import as_html
from ..site import Tariff
from ..site.workbook import write_workbook
from ._answer import Answer
from ._boxes import in_plain_words
from ._pictures import pictures

_BASIS = (
    "“Now” charges each car at full power from its arrival. The plan learns of each "
    "car as it arrives, and is told truly when it will leave. Part of a month pays "
    "that month's whole demand charge."
)
_UNITS = {
    **dict.fromkeys(["energy", "exports", "wanted", "delivered", "short"], "kWh"),
    **dict.fromkeys(["peak", "rate", "mean_rate"], "kW"),
    "stated_energy": "kWh",
}
_MONEY = ("energy_charge", "export_credit", "demand_charge", "total")
_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>What a charging plan would save</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>body {font: 16px/1.5 system-ui, sans-serif; max-width: 45em; margin: 2em auto;
padding: 0 1em}</style>
"""
_CELL = ' style="padding: 0.2em 0.6em; text-align: right"'


@dataclass
class Report:
    answer: Answer
    tariff: Tariff | None
    warnings: list[str]
    entries: list[str]  # what the form was given
    notes: list[str]  # what the readers took for what

    def html(self) -> str:
        answer = self.answer
        rows = [
            [
                month.replace(" ", "\N{NO-BREAK SPACE}"),
                *map("{:,.2f}".format, money),
                f"{now:,.1f}",
                f"{plan:,.1f}",
            ]
            for month, *money, now, plan in answer.months.itertuples(index=False)
        ]
        table = _each("th", answer.months.columns, _CELL) + "".join(
            f"</tr><tr>{_each('td', row, _CELL)}" for row in rows
        )
        return (
            f'<div><p style="font-size: 1.25em"><b>{as_html(answer.sentence)}</b></p>'
            f"<ul>{_each('li', answer.cautions + self.warnings)}</ul>"
            f'<div style="overflow-x: auto"><table style="margin-left: 0"><tr>{table}'
            f"</tr></table></div><p>{_BASIS}</p>{pictures(answer)}"
            f"{self.tariff._repr_html_() if self.tariff else ''}"
            "<details><summary>What you entered</summary>"
            f"<ul>{_each('li', self.entries)}</ul></details>"
            "<details><summary>How your files were read</summary>"
            f"<ul>{_each('li', self.notes)}</ul><p>Rows count from 0, below the "
            "header. If a wrong column was taken, delete it from the file and choose "
            "the file again.</p></details></div>"
        )

    def archive(self) -> bytes:
        """Return a zip of the workbook and the page."""
        answer, site = self.answer, self.answer.site
        summary = {
            "Answer": [answer.sentence, _BASIS],
            "Check": answer.cautions + self.warnings,
            "Entered": self.entries,
            "Read": self.notes,
        }
        bill = pd.concat(answer.bills, names=["charging"]).reset_index()
        sheets = {
            "Summary": pd.DataFrame(
                [(kind, line) for kind in summary for line in summary[kind]],
                columns=["part", "text"],
            ),
            "Bill": bill.astype({"month": str}),
            "Timetable": site.timetable(site.live),
            "Left out": site.left_out.assign(
                reason=site.left_out.reason.map(in_plain_words)
            ),
            "Left short": answer.short,
        }
        workbook, archive = io.BytesIO(), io.BytesIO()
        write_workbook(
            {name: t.rename(columns=self._heading) for name, t in sheets.items()},
            workbook,
        )
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
            files.writestr("charging-plan.xlsx", workbook.getvalue())
            files.writestr("charging-plan.html", _PAGE + self.html())
        return archive.getvalue()

    def _heading(self, column: str) -> str:
        kind = column.partition(":")[0]
        unit = self.answer.currency if kind in _MONEY else _UNITS.get(kind)
        return column.replace("_", " ") + f" ({unit})" * bool(unit)


def _each(tag: str, texts: Iterable[str], style: str = "") -> str:
    return "".join(f"<{tag}{style}>{as_html(text)}</{tag}>" for text in texts)
