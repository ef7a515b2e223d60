"""The paper's Figs. 7 to 13, and how the number of rounds moves its headline figures."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wrsn_baselines.algorithms.interference.near_optimal import near_optimal
from wrsn_baselines.algorithms.interference.plan import NOBODY, Plan
from wrsn_baselines.experiments.interference.runs import CONTROLS, METHODS, Run
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import COLOURS, new_figure, save
from wrsn_gym.flow.interference.env import MEGABYTE

ROUNDS = (10, 30, 100, 300, 1000, 3000)


def draw_path(plan: Plan, out: Path) -> None:
    figure, (axes,) = new_figure(panel=(5.2, 5.2))
    layout, visits = plan.layout, [stay.sensor for stay in plan.stays if stay.sensor != NOBODY]
    axes.plot(*np.vstack((layout.sink, layout.position[visits], layout.sink)).T, linewidth=1, label="charger's round")
    axes.scatter(*layout.position.T, s=14, color=COLOURS[6], label="sensor", zorder=3)
    axes.scatter(*layout.sink, marker="s", color=COLOURS[1], label="sink", zorder=3)
    for sensor in set(visits):
        if visits.count(sensor) > 1:
            axes.annotate(visits.count(sensor), layout.position[sensor], xytext=(4, 4), textcoords="offset points")
    axes.set(xlabel="m", ylabel="m", aspect="equal", title="One round; a number marks several powers")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save(figure, out / "fig07-path.png")


def draw_runs(runs: list[Run], out: Path) -> None:
    figure, (profits, ratios) = new_figure(2)
    runs = sorted(runs, key=lambda run: run.bound.profit)
    profits.semilogy([run.bound.profit for run in runs], label="upper bound")
    profits.semilogy([run.replay.profit for run in runs], ".", label="near-optimal")
    ratios.axhspan(85, 95.6, color=COLOURS[7], alpha=0.2, label="paper's range")
    ratios.plot([100 * run.construction.phi for run in runs], label="estimate phi*")
    ratios.plot([run.ratio for run in runs], ".", label="near-optimal")
    for axes, label in ((profits, "profit"), (ratios, "percent of the bound")):
        axes.set(xlabel="network, in order of profit", ylabel=label)
        axes.legend(frameon=False)
    save(figure, out / "fig08-09-optimality.png")


def draw_comparison(outcomes: Floats, prices: Sequence[float], out: Path) -> None:
    figure, panels = new_figure(2, 2)
    means = outcomes.mean(axis=0)
    labels = ("lifetime (days)", "profit", "percent of the bound", "storage (MB)")
    for column, (axes, label) in enumerate(zip(panels, labels, strict=True)):
        methods, controls = np.split(means[:, :, column], [len(METHODS)], axis=1)
        axes.plot(prices, methods, marker="o", label=METHODS)
        axes.plot(prices, controls, linestyle=":", marker=".", label=CONTROLS)
        axes.set(xlabel="price of charging a joule", ylabel=label, ylim=(0, 1.1 * means[:, :, column].max()))
    panels[-1].set(ylim=(0.1, 2 * means[:, :, -1].max()), yscale="log")  # random stores far more than the rest
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    save(figure, out / "fig10-13-comparison.png")


def draw_rounds(runs: list[Run], out: Path) -> None:
    figure, (ratios, storage) = new_figure(2)
    plans = [[near_optimal(run.bound, rounds).plan for rounds in ROUNDS] for run in runs]
    shares = [[100 * plan.profit / run.bound.profit for plan in row] for run, row in zip(runs, plans, strict=True)]
    ratios.semilogx(ROUNDS, np.mean(shares, axis=0), marker="o", label="mean")
    storage.loglog(ROUNDS, np.mean([[plan.storage / MEGABYTE for plan in row] for row in plans], axis=0), marker="o")
    for axes, label, band in ((ratios, "percent of the bound", (85, 95.6)), (storage, "storage (MB)", (0.12, 0.38))):
        axes.axhspan(*band, color=COLOURS[7], alpha=0.2, label="paper's range")
        axes.set(xlabel="rounds W", ylabel=label)
    ratios.legend(frameon=False)
    save(figure, out / "rounds.png")
