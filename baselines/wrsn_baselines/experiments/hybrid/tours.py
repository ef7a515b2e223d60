"""The chargers' algorithms on their own: shortcuts past the heads (Fig. 5, 6b, 6c) and charging times (Fig. 6d)."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.patches import Circle
from scipy.optimize import linprog

from wrsn_baselines.algorithms.recharge_time import assigned_times
from wrsn_baselines.algorithms.tspn import nearest_points, touch_points
from wrsn_baselines.algorithms.tspn_exact import exact_points
from wrsn_baselines.experiments.claims import Claim, Limit
from wrsn_baselines.experiments.hybrid.placement import HOP, Field
from wrsn_baselines.experiments.hybrid.setting import HYBRID
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import COLOURS, new_figure, save
from wrsn_gym.planning.tours import arrival_times, path_length, shortest_order

METHODS = ("centre tour", "nearest insertion", "route improvement", "exact", "random touch")
CENTRE, NEAREST, IMPROVED, EXACT, RANDOM = range(5)
HEAD_COUNTS = (2, 4, 6, 8)
SENSORS_PER_HEAD = 10
SEQUENCE_LENGTHS = (5, *range(10, 101, 10))


class Tour(NamedTuple):
    """From the base and back, in one short order that all the methods share."""

    centres: Floats
    radii: Floats
    base: Floats
    bearings: Floats  # in radians: where the control touches each disk

    def stops(self) -> list[Floats]:
        """By method. The paper's algorithm makes its single sweep."""
        centres, radii, base, bearings = self
        return [
            centres,
            nearest_points(centres, radii, base),
            touch_points(centres, radii, base, base),
            exact_points(centres, radii, base, base),
            centres + radii[:, None] * np.column_stack([np.cos(bearings), np.sin(bearings)]),
        ]

    def moving_energy(self) -> list[float]:
        return [HYBRID.charger.move_energy * path_length(stops, self.base, self.base) for stops in self.stops()]


def draw_tour(field: Field, heads: int, sensors: int) -> Tour:
    """Through so many of the field's heads and sensors, picked at random."""
    rng = np.random.default_rng([field.seed, heads, sensors])
    chosen = rng.permutation(field.heads)[:heads]
    points = np.concatenate([chosen, rng.permutation(field.sensors)[:sensors]])
    order = shortest_order(points, field.base, field.base)
    radii = np.where(order < len(chosen), HOP, 0.0)
    return Tour(points[order], radii, field.base, rng.uniform(0, 2 * np.pi, len(order)))


def head_tour_claims(fields: list[Field], axes: Any) -> list[Claim]:
    """The claims are for the tour of all of a field's heads."""
    whole = np.array([draw_tour(field, len(field.heads), 0).moving_energy() for field in fields])
    parts = np.array([[draw_tour(field, heads, 0).moving_energy() for heads in HEAD_COUNTS] for field in fields])
    counts = [*HEAD_COUNTS, np.mean([len(field.heads) for field in fields])]
    _plot_energy(axes, "(b) Tours of heads", counts, np.vstack([parts.mean(axis=0), whole.mean(axis=0)]))

    def saving(text: str, paper: float | tuple[float, float], rival: int) -> Claim:
        ours, control = 100 * (1 - whole[:, [IMPROVED, RANDOM]].T / whole[:, rival])
        return Claim(f"Tour of heads: saving on {text}", paper, ours, "%", 0, {METHODS[RANDOM]: control})

    return [saving("the centre tour", 25, CENTRE), saving("nearest insertion", (5, 7), NEAREST)]


def mixed_tour_claims(fields: list[Field], axes: Any) -> list[Claim]:
    energy = np.array(
        [[draw_tour(field, n, SENSORS_PER_HEAD * n).moving_energy() for n in HEAD_COUNTS] for field in fields]
    )
    _plot_energy(axes, "(c) Tours with 10 sensors to a head", list(HEAD_COUNTS), energy.mean(axis=0))
    excess = 100 * (energy / energy[..., [EXACT]] - 1).mean(axis=1)
    controls = {METHODS[method]: excess[:, method] for method in (CENTRE, RANDOM)}
    return [Claim("10:1 mixed tour: excess over the exact tour", 1, excess[:, IMPROVED], "%", controls=controls)]


def time_assignment_claims(seeds: range, axes: Any) -> list[Claim]:
    share = np.array([[_share_of_optimum(seed, length) for length in SEQUENCE_LENGTHS] for seed in seeds])
    axes.plot(SEQUENCE_LENGTHS, share.mean(axis=0), "o-", label="time assignment")
    axes.axhline(0.95, color="grey", linestyle=":", label="the paper's limit")
    axes.set(title="(d) Charging time", xlabel="sensors in the sequence", ylabel="share of the LP's", ylim=(0.9, 1.02))
    axes.legend()
    shortfall = np.abs(100 * (1 - share.mean(axis=1))).round(6)  # to the solver's tolerance
    reason = "the corrected Table VIII always reaches the LP's total"
    return [Claim("Time assignment: gap to the LP", Limit("at most", 5), shortfall, "%", set_aside=reason)]


def draw_example(field: Field, path: Path) -> None:
    figure, (placing, touring) = new_figure(2, panel=(5.0, 5.8))
    placing.plot(*field.sensors.T, ".", color="grey", markersize=3, label="sensor")
    placing.plot(*field.sensors[field.negotiation.sites].T, "^", markersize=9, label="distributed placement")
    placing.plot(*field.heads.T, "x", markersize=9, label="after Weiszfeld")
    tour = draw_tour(field, len(field.heads), 9)
    for head in field.heads:
        touring.add_patch(Circle(head, HOP, color="grey", alpha=0.2))
    for method in (CENTRE, IMPROVED):
        route = np.vstack([tour.base, tour.stops()[method], tour.base])
        label = f"{METHODS[method]}, {tour.moving_energy()[method] / 1000:.2f} kJ"
        touring.plot(*route.T, ".-", color=COLOURS[method], label=label)
    for axes, title in ((placing, "Placement of the heads"), (touring, "A tour of the heads and 9 requests")):
        axes.set(title=title, xlabel="x (m)", ylabel="y (m)", aspect="equal")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)


def _share_of_optimum(seed: int, length: int) -> float:
    """Requests anywhere in the field, each of which outlives the drive to it by up to `length` full charges."""
    rng, charger, side = np.random.default_rng([seed, length]), HYBRID.charger, HYBRID.field[2]
    full_charge = HYBRID.mean_capacity / charger.power
    fixed = arrival_times(rng.uniform(0, side, (length, 2)), np.full(2, side / 2), 0.0, charger.speed)
    full_time = full_charge * rng.uniform(0.5, 1.0, length)
    slack = rng.uniform(0, length * full_charge, length + 1)  # of each lifetime, and then of the delay bound
    assigned = assigned_times(fixed, fixed + slack[:-1], full_time, 0.0, fixed[-1] + slack[-1])
    bounds = [(0.0, most) for most in full_time]
    best = linprog(-np.ones(length), A_ub=np.tri(length), b_ub=slack[1:], bounds=bounds)
    assert best.fun is not None, "charging nobody is always feasible"
    return float(assigned.sum() / -best.fun)


def _plot_energy(axes: Any, title: str, counts: list[Any], energy: Floats) -> None:
    for method, style, joules in zip(METHODS, ("o-", "s-", "^-", "x:", ".--"), energy.T, strict=True):
        axes.plot(counts, joules / 1000, style, label=method)
    axes.set(title=title, xlabel="heads", ylabel="moving energy (kJ)")
    axes.legend()
