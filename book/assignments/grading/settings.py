"""How we set nbgrader up, for grade.py and for nbgrader's own commands alike."""

from pathlib import Path

from nbconvert.preprocessors import CSSHTMLHeaderPreprocessor
from nbgrader import preprocessors as steps
from traitlets.config import Config

from .feedback import HideTests
from .running import LiftAnswers, RunAnswers


def configure(c: Config) -> None:
    c.Autograde.sanitize_preprocessors = [
        LiftAnswers,
        steps.OverwriteKernelspec,
        steps.OverwriteCells,
        steps.CheckCellMetadata,
    ]
    c.Autograde.autograde_preprocessors = [
        RunAnswers,
        steps.IgnorePattern,
        steps.LimitOutput,
        steps.SaveAutoGrades,
        steps.AssignLatePenalties,
    ]
    c.GenerateFeedback.preprocessors = [
        steps.GetGrades,
        HideTests,
        CSSHTMLHeaderPreprocessor,
    ]
    # Without a folder that it can write to, the Formgrader opens with an error.
    c.Exchange.setdefault("root", str(Path(__file__).parents[1] / "exchange"))
    # nbgrader would give no marks to a correct answer that prints a warning.
    c.IgnorePattern.enabled = True
    c.IgnorePattern.pattern = "(?s)."
