"""Section V-A and Fig. 4: how fast the distributed algorithm settles."""

import math
from pathlib import Path

import numpy as np

from wrsn_baselines.algorithms.sencar.proximal import Iterate, first_iterate, proximal_iteration
from wrsn_baselines.experiments.claims import Claim
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save
from wrsn_gym.flow.sencar.network import Network, tour_through
from wrsn_gym.flow.sencar.problem import KILOBIT, Problem
from wrsn_gym.flow.sencar.scenario import SenCarScenario

ITERATIONS, STEPS = 30, 1000
LIMIT_STEPS = 50_000  # many flows are optimal, so a run is measured against its own limit
SETTLED = 5.0  # percent
SHOWN = 6


def run(out: Path, seeds: range) -> list[Claim]:
    settled, cold, warm = [], [], []
    for seed in seeds:
        problem = _problem(seed)
        iterates = [first_iterate(problem)]
        for _ in range(ITERATIONS):
            iterates.append(proximal_iteration(problem, iterates[-1], STEPS, as_published=True))
        last = iterates[-1]
        settled.append(1 + max(t for t, at in enumerate(iterates) if _distance(at.rate, last.rate) > SETTLED))
        restarted = first_iterate(problem)._replace(rate=last.rate)
        cold.append(_distance(_recovered(problem, restarted, 500), _recovered(problem, restarted, LIMIT_STEPS)))
        warm.append(_distance(_recovered(problem, last, 100), _recovered(problem, last, LIMIT_STEPS)))
        if seed == seeds[0]:
            _draw(problem, iterates, restarted, out / "fig4_convergence.png")
    return [
        Claim("proximal iterations until the rates stay within 5% of their last values", (-math.inf, 10), settled),
        Claim("error of the recovered flows after 500 subgradient iterations", (-math.inf, 5), cold, "%"),
        Claim("the same after 100, from the previous prices", (-math.inf, 5), warm, "%"),
    ]


def _problem(seed: int) -> Problem:
    """The first three sensors are the anchors, and the rest are 80-100% full."""
    scenario, rng = SenCarScenario(), np.random.default_rng(seed)
    network = Network(scenario, rng)
    tour = tour_through(network.position, np.arange(3))
    charge = rng.uniform(0.8, 1.0, scenario.sensors)
    charge[tour.anchors] = 1.0
    return network.problem(tour, scenario.budget_share * scenario.capacity * charge)


def _recovered(problem: Problem, start: Iterate, steps: int) -> Floats:
    return proximal_iteration(problem, start, steps, as_published=True).flow


def _distance(values: Floats, limit: Floats) -> float:
    """The summed differences, in percent of the summed limits."""
    return float(100 * np.abs(values - limit).sum() / limit.sum())


def _draw(problem: Problem, iterates: list[Iterate], restarted: Iterate, path: Path) -> None:
    figure, (left, right) = new_figure(2)
    rates = np.array([iterate.rate for iterate in iterates]) / KILOBIT
    stops, sensors = problem.hops.shape
    for sensor in range(SHOWN):
        stop = sensor % stops
        left.plot(rates[:, stop, sensor], label=f"sensor {sensor + 1}, stop {stop + 1}")
    left.set(xlabel="proximal iteration", ylabel="data rate (kbit/s)")

    steps, limit = range(10, 1501, 10), _recovered(problem, restarted, LIMIT_STEPS) / KILOBIT
    flows = np.array([_recovered(problem, restarted, count) for count in steps]) / KILOBIT
    for link in np.argsort(-limit)[: 2 * SHOWN : 2]:
        receiver = "SenCar" if problem.receiver[link] == sensors else problem.receiver[link] + 1
        name = f"{problem.sender[link] + 1} to {receiver}, stop {problem.stop[link] + 1}"
        (line,) = right.plot(steps, flows[:, link], label=name)
        right.axhline(limit[link], color=line.get_color(), linestyle=":", linewidth=0.8)
    right.set(xlabel="subgradient iteration", ylabel="recovered flow (kbit/s); dotted: limit")
    for axes in (left, right):
        axes.set_ylim(0, 1.35 * axes.get_ylim()[1])
        axes.legend(fontsize="x-small", ncols=2, loc="upper right")
    save(figure, path)
