"""`fit_classes` beside Clarabel and EM, then what menus lose by using its estimate."""

import numpy as np
import pilots
from benchmarks.measure import measure, print_table

import smartcharge as sc
from smartcharge import pjm

DAYS = ["2016-08-03", "2016-08-11", "2016-08-21"]


def ours(choices):
    return sc.fit_classes(choices).log_likelihood


def clarabel(choices):
    return pilots.conic_maximum(pilots.chances(choices, pilots.every_theta(choices)))


def em(choices):
    """200 rounds of the textbook method, on 61 values that span the population."""
    delay, price, chosen = (
        choices[name].to_numpy().reshape(-1, 3) for name in ("delay", "price", "chosen")
    )
    picks = [(price + t * delay**2).argmin(axis=1) for t in np.geomspace(1e-5, 30, 61)]
    agrees = np.transpose(picks) == chosen.argmax(axis=1)[:, None]
    chance, shares = np.c_[agrees, np.full(len(delay), 1 / 3)], np.full(62, 1 / 62)
    for _ in range(200):
        shares *= (1 / (chance @ shares)) @ chance / len(chance)
    return np.log(chance @ shares).sum()


def compare(sessions, name, peer):
    choices = pilots.simulate(sessions)
    we, they = measure(ours, choices), measure(peer, choices)
    assert we.answer > they.answer - 1e-3
    return {
        "Choices": f"{sessions:,}",
        "Ours": f"{we.seconds:.3f} s, {we.megabytes:.0f} MB",
        "Peer": name,
        "Its time": f"{they.seconds:.2f} s, {they.megabytes:.0f} MB",
        "Our log-likelihood is higher by": f"{we.answer - they.answer:z.3f}",
    }


def report():
    print_table(
        [
            compare(500, "Clarabel", clarabel),
            compare(5000, "EM on a grid", em),
            compare(500_000, "EM on a grid", em),
        ]
    )
    print("Gain lost at middle prices, mean of ten pilots with a tenth random:\n")
    markets = list(map(pjm.Study(pjm.load_fit()).market, DAYS))
    print_table(
        [
            {"Population": name}
            | {
                f"{n:,} choices": f"{np.mean(pilots.losses(markets, name, n, 10)):.1%}"
                for n in (200, 1000, 5000)
            }
            for name in pilots.POPULATIONS
        ]
    )
