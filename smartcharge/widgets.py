"""Controls that rerun a function in a live notebook."""

import inspect
from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
from IPython.display import display
from IPython.utils.capture import capture_output

from ._progress import building

__all__ = ["explore"]

_NO_KERNEL = (
    '<p class="explorer-note">This is how the explorer opens. Moving its controls '
    "needs Python.</p>"
)


def explore(function: Callable[..., Any], /, **controls: Any) -> None:
    """Show a control for each argument, and rerun ``function`` when one is moved.

    In the built book, where no Python runs, it shows the function's first result, and
    a line that leads to the live version.

    Parameters
    ----------
    function : callable
        Returns what to show, such as a figure or a table. Its default arguments are
        the controls' first values. If it raises ``ValueError`` after a control has
        moved, the message is shown in place of the result.
    **controls
        For each argument: ``(low, high)``, ``(low, high, step)`` or
        ``(low, high, step, unit)`` for a slider, a list for a menu, a bool for a tick
        box, or any ipywidgets control. The unit "clock" shows hour 18.5 as 18:30.

    Examples
    --------
    >>> def shortest_stay(energy=20, max_rate=7):
    ...     return energy / max_rate
    >>> explore(shortest_stay, energy=(5, 60, 5, "kWh"), max_rate=[3, 7, 11])
    VBox(...)
    """
    arguments = inspect.signature(function).parameters.values()
    defaults = {a.name: a.default for a in arguments if a.default is not a.empty}
    for name, given in controls.items():
        if isinstance(given, tuple) and len(given) == 4 and isinstance(given[3], str):
            start: Any = defaults.get(name, given[0])
            controls[name] = _slider(start, *given)
    # Only for its controls: unless it is manual, it would call the function as well.
    form = ipywidgets.interactive(function, {"manual": True}, **controls)
    inputs = form.kwargs_widgets
    for control in inputs:
        if hasattr(control, "continuous_update"):
            control.continuous_update = False

    def run() -> Any:
        return function(**{c._kwarg: c.get_interact_value() for c in inputs})

    # The first call is outside the widget, which would swallow its errors.
    with capture_output(stderr=False) as first:
        _show(run())
    if building():
        first.show()
        display({"text/html": _NO_KERNEL}, raw=True)
        return

    output = ipywidgets.Output()

    def update(change: object) -> None:
        with output:
            output.clear_output(wait=True)
            try:
                _show(run())
            except ValueError as error:
                print(f"These settings do not work: {error}")

    shown = [control for control in inputs if isinstance(control, ipywidgets.DOMWidget)]
    for control in shown:
        control.description = control.description.replace("_", " ")
        control.style.description_width = "11em"
        control.layout.width = "min(32em, 95%)"
        control.observe(update, names="value")
    # Not `with output`: a runner without a browser then answers each output on the
    # channel where it awaits the cell's end, and can miss that and wait for ever.
    if first.stdout:
        output.append_stdout(first.stdout)
    output.outputs += tuple(
        {"output_type": "display_data", "data": one.data, "metadata": one.metadata}
        for one in first.outputs
    )
    display(ipywidgets.VBox([*shown, output]))


def _slider(first: Any, low: float, high: float, step: float, unit: str) -> Any:
    """A plain slider can show only a number, so this one chooses among labels."""
    if not (step > 0 and low <= high):
        raise ValueError(
            f"a slider needs low <= high and step > 0, not {low}, {high} and {step}"
        )
    stops = low + step * np.arange(int((high - low) / step + 1e-9) + 1)
    values = sorted({first, *stops.round(10).tolist()})
    options = [(_label(value, unit), value) for value in values]
    return ipywidgets.SelectionSlider(options=options, value=first)


def _label(value: float, unit: str) -> str:
    if unit == "clock":
        hours, minutes = divmod(round(60 * value), 60)
        days, hours = divmod(hours, 24)
        return f"{hours:02}:{minutes:02}" + (f" ({days:+} day)" if days else "")
    if unit.startswith("$"):
        return f"{'−' if value < 0 else ''}${abs(value):,.2f}{unit[1:]}"
    return f"{value:,.10g} {unit}"


def _show(result: Any) -> None:
    if result is not None:
        display(result)
