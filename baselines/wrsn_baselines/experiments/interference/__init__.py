"""Qu, Xu, Wang, Shen and Wu: Interference-aware Joint Optimization in Rechargeable Wireless Sensor Networks."""

from math import inf
from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.interference import figures
from wrsn_baselines.experiments.interference.replay import Replay
from wrsn_baselines.experiments.interference.runs import Comparison, Run, compare, many_networks

# From the price of a battery's joule, below which nobody would buy batteries, to five times that.
PRICES = (0.1, 0.2, 0.5)
ROUNDING = 1e-6  # joules, and shares of the data


def run(out: Path, quick: bool) -> list[Claim]:
    sizes, count = ((20, 30, 40, 50), 8) if quick else (tuple(range(20, 101, 10)), 27)
    sensors, prices, seeds = (30, (PRICES[0], PRICES[-1]), 2) if quick else (50, PRICES, 5)
    tried = many_networks(sizes, count)
    runs = [found for found in tried if found]
    comparison = compare(sensors, prices, seeds)
    figures.draw_path(min(runs, key=lambda found: abs(len(found.bound.precharge) - 50)).construction.plan, out)
    figures.draw_runs(runs, out)
    figures.draw_comparison(comparison, prices, out)
    figures.draw_rounds(runs, out)
    replays = [found.replay for found in runs] + comparison.replays
    return [*_optimality(runs, count), *_against_rivals(comparison), _soundness(replays)]


def _optimality(runs: list[Run], tried: int) -> list[Claim]:
    ratio = np.array([found.ratio for found in runs])
    error = ratio - [100 * found.construction.phi for found in runs]
    return [
        Claim(
            f"Share of the bound's profit, mean of the {len(runs)} of {tried} networks with a bound", 92.1, ratio, "%"
        ),
        Claim("Share of the bound's profit, lowest", (85, inf), ratio.min(), "%"),
        Claim("Share of the bound's profit, highest", (-inf, 95.6), ratio.max(), "%"),
        Claim("That share less its estimate phi*, mean", -0.26, error, "%", no_effect=0),
        Claim("That share less phi*, lowest", (-3.25, inf), error.min(), "%"),
        Claim("That share less phi*, highest", (-inf, 0.11), error.max(), "%"),
    ]


def _against_rivals(comparison: Comparison) -> list[Claim]:
    """The paper's ranges run over the prices, so a sample is one network's mean over the prices."""
    lifetime, profit, ratio, storage = np.transpose(comparison.outcomes, (3, 2, 0, 1))  # each by method, seed, price
    claims = []
    for rival, name, profit_gain in ((1, "TSP", (99.5, 325.4)), (2, "greedy", (68.1, 303.6))):
        longer, richer = (100 * (values[0] / values[rival] - 1) for values in (lifetime, profit))
        claims += [
            Claim(f"Lifetime above {name}", (67.6, 300), longer.mean(axis=1), "%", no_effect=0),
            Claim(f"Lifetime above {name} at the lowest price of charging", 300, longer[:, 0], "%", no_effect=0),
            Claim(f"Lifetime above {name} at the highest price of charging", 67.6, longer[:, -1], "%", no_effect=0),
            Claim(f"Profit above {name}", profit_gain, richer.mean(axis=1), "%", no_effect=0),
        ]
    return [
        *claims,
        Claim("Share of the bound's profit over the prices, near-optimal", (86, 94), ratio[0].mean(axis=1), "%"),
        Claim("Share of the bound's profit, TSP", (20, 47), ratio[1].mean(axis=1), "%"),
        Claim("Share of the bound's profit, greedy", (21, 56), ratio[2].mean(axis=1), "%"),
        Claim("Storage, near-optimal", (0.12, 0.38), storage[0].mean(axis=1), "MB"),
        Claim("Storage, TSP", 9.7, storage[1].mean(axis=1), "MB"),
        Claim("Storage, greedy", (12.1, 23.9), storage[2].mean(axis=1), "MB"),
    ]


def _soundness(replays: list[Replay]) -> Claim:
    faulty = sum(
        bool(played.lowest_battery < -ROUNDING or abs(played.lost_share) > ROUNDING or played.broken_rules)
        for played in replays
    )
    return Claim(f"Of {len(replays)} replayed plans, those that empty a battery, lose data or break a rule", 0, faulty)
