"""Imagined students of the pilot's assignment."""

from assignments.students import Student

PILOT = "7-pilot"
RANDOM = "np.random.RandomState({}).uniform({}, (budget, 2))"

MISTAKES = [
    Student(
        PILOT,
        "negative-theta",
        "1-sensible 1-mistaken",
        {"0.0, np.inf": "-np.inf, np.inf"},
        told="never negative|the interval is",
    ),
    Student(
        PILOT,
        "unweighted",
        "2-profit",
        {"share @ (gain * delay - discount)[favourite]": "(gain * delay - discount)"
         "[favourite].mean()"},
        told="Weigh each class",
    ),
    Student(
        PILOT,
        "rounded-profit",
        "2-profit",
        {"discount)[favourite]": "discount)[favourite].round(4)"},
        told="do not round",
    ),
    Student(
        PILOT,
        "one-sign-for-all",
        "3-informative 4-towns 4-home",
        {"np.geomspace(0.0015, 0.6, budget)": "np.full(budget, 0.7)"},
        told="cover the whole range",
    ),
    Student(
        PILOT,
        "pays-the-whole-saving",
        "4-towns 4-home",
        returns={"post": "[0, 2, 6], [0, 2 * gain, 6 * gain]"},
        told="more than drivers need",
    ),
]  # fmt: skip

OTHER_RIGHT_ANSWERS = [
    Student(
        PILOT,
        "random-offers",
        returns={
            "design": f"{RANDOM.format(1, '0.5, 10')}, "
            f"0.02 * 100 ** {RANDOM.format(2, '0, 1')}"
        },
    )
]
