import ipywidgets
import nbclient
import pytest
from nbclient.output_widget import OutputWidget
from nbformat.v4 import new_code_cell, new_notebook

from smartcharge.widgets import explore


@pytest.fixture
def shown(monkeypatch):
    items = []
    monkeypatch.delenv("SMARTCHARGE_STATIC", raising=False)
    monkeypatch.setattr("smartcharge.widgets.display", lambda x, **_: items.append(x))
    return items


def stay(energy=20, max_rate=4, doubled=False):
    if energy > 40:
        raise ValueError("<b>too much</b>")
    return energy / max_rate * (1 + doubled)


def test_each_move_reruns_the_function_once(shown):
    calls = []

    def counted(energy=20, max_rate=4, doubled=False):
        calls.append(energy)
        return stay(energy, max_rate, doubled)

    explore(counted, energy=(0, 60, 5), max_rate=[2, 4], doubled=False)
    energy, max_rate, doubled, _ = shown.pop(1).children
    energy.value, max_rate.value, doubled.value = 10, 2, True
    assert shown == [5, 2.5, 5, 10]
    assert calls == [20, 10, 10, 10]
    assert max_rate.description == "max rate" and not energy.continuous_update


@pytest.mark.parametrize(
    ("control", "first", "labels"),
    [
        ((23.5, 24.5, 0.5, "clock"), 24, ["23:30", "00:00 (+1 day)", "00:30 (+1 day)"]),
        ((0.1, 0.3, 0.1, "kW"), 0.3, ["0.1 kW", "0.2 kW", "0.3 kW"]),
        ((-1, 1, 2, "$/kWh"), 0.5, ["−$1.00/kWh", "$0.50/kWh", "$1.00/kWh"]),
        ((500, 1000, 500, "cars"), 1000, ["500 cars", "1,000 cars"]),
    ],
)
def test_a_slider_shows_its_unit_and_passes_a_number(shown, control, first, labels):
    explore(lambda amount=first: amount, amount=control)
    slider, _ = shown.pop(1).children
    assert [label for label, _ in slider.options] == labels
    slider.index = 0
    assert shown == [first, control[0]] and type(shown[1]) is type(control[0])
    assert slider.description == "amount"


def test_settings_that_do_not_work_give_a_plain_message(shown, capsys):
    explore(stay, energy=(0, 60, 5))
    energy = shown.pop(1).children[0]
    energy.value = 60
    assert "These settings do not work: <b>too much</b>\n" in capsys.readouterr().out
    energy.value = 40
    assert shown == [5, 10]


@pytest.mark.parametrize("static", ["", "1"])
def test_first_settings_that_do_not_work_raise(shown, monkeypatch, static):
    monkeypatch.setenv("SMARTCHARGE_STATIC", static)
    with pytest.raises(ValueError, match="too much"):
        explore(stay, energy=ipywidgets.IntSlider(50))


def test_the_built_book_gets_a_line_and_no_controls(shown, monkeypatch):
    monkeypatch.setenv("SMARTCHARGE_STATIC", "1")
    explore(stay, energy=(0, 60, 5))
    note = shown[-1]
    assert "needs Python" in note["text/html"]


def test_a_runner_without_a_browser_has_nothing_to_answer(monkeypatch):
    """An answer to an output can make it miss the cell's end, and stall."""
    answers = []
    monkeypatch.delenv("SMARTCHARGE_STATIC", raising=False)
    monkeypatch.setattr(OutputWidget, "send", lambda _, data: answers.append(data))
    code = (
        "from smartcharge.widgets import explore\n"
        "explore(lambda x=6: print('printed') or 7 * x, x=(1, 9))"
    )
    notebook = nbclient.execute(new_notebook(cells=[new_code_cell(code)]), timeout=60)
    (widgets,) = notebook.metadata.widgets.values()
    states = [widget["state"] for widget in widgets["state"].values()]
    assert answers == []
    printed, result = next(state["outputs"] for state in states if state.get("outputs"))
    assert (printed["text"], result["data"]) == ("printed\n", {"text/plain": "42"})
