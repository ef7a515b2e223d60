"""Field division: the worked values, an irregular field and the dynamic division (Figs. 5 to 7)."""

from pathlib import Path
from typing import Any

import numpy as np

from wrsn_baselines.experiments.claims import Claim, Limit
from wrsn_baselines.experiments.self_sustaining.setting import PAPER
from wrsn_gym.arrays import Bools
from wrsn_gym.figures import new_figure, save
from wrsn_gym.planning.division import divide_field, divide_square, even_out, size_deviation
from wrsn_gym.planning.income import station_income
from wrsn_gym.planning.stations import regions_of
from wrsn_gym.planning.terrain import Terrain

ADVISED_PRECISION = 35


def island() -> Bools:
    """About 9 regions of 7 x 7 cells, as in Fig. 6."""
    down, across = np.indices((31, 31)) - 15
    angle = np.arctan2(down, across)
    return np.asarray(np.hypot(down, across) < 11.9 + 2 * np.sin(3 * angle) + np.cos(2 * angle))


def regions(out: Path, quick: bool) -> list[Claim]:
    counts, precisions = range(5, 16), [3, 5, 10, 20, 35, 36] if quick else list(range(3, 41))
    deviation = 100 * np.array([[size_deviation(divide_square(q, a)) for a in precisions] for q in counts])
    figure, (square, irregular, dynamic, trend) = new_figure(2, 2)
    for axes, division in ((square, divide_square(7, 3)), (irregular, divide_field(island(), 9))):
        axes.imshow(np.where(division < 0, np.nan, division), cmap="tab10", vmin=0, vmax=10)
        axes.set_title(f"{division.max() + 1} regions, size deviation {size_deviation(division):.0%}")
    _draw_dynamic_division(dynamic)
    for axes in (square, irregular, dynamic):
        axes.set_axis_off()
    for q in (5, 7, 9, 11, 13, 15):
        trend.plot(precisions, deviation[counts.index(q)], label=f"q = {q}")
    trend.set(xlabel="precision a", ylabel="size deviation (%)", ylim=(-3, 150))
    trend.legend(fontsize="small", frameon=False, ncols=2)
    save(figure, out / "fig05-07-division.png")
    fine = deviation[:, precisions.index(ADVISED_PRECISION) :].max()
    exact = "nine equal squares by construction"
    return [
        Claim("Size deviation for q = 7, a = 3", 11, deviation[counts.index(7), precisions.index(3)], "%"),
        Claim("Size deviation for q = 9, worst a", 0, deviation[counts.index(9)].max(), "%", set_aside=exact),
        Claim(f"Size deviation, worst of q = 5 to 15 and a = 35 to {precisions[-1]}", Limit("at most", 20), fine, "%"),
    ]


def _draw_dynamic_division(axes: Any) -> None:
    scenario, rng = PAPER.replace(station={"count": 7, "precision": 10}), np.random.default_rng(0)
    before, spots = regions_of(scenario)
    income = station_income(scenario, spots, Terrain(scenario, rng), 0).reshape(before.shape)
    after = even_out(before, income, rng)
    totals = np.array([np.bincount(division.ravel(), income.ravel()) for division in (before, after)])
    axes.imshow(after, cmap="tab10", vmin=0, vmax=10)
    axes.set_title("dynamic: income deviation {:.0%} to {:.0%}".format(*np.ptp(totals, axis=1) / totals.mean()))
