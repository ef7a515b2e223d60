"""A deployment plan: its map, and the trade-off between heads and chargers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wrsn_gym.figures import COLOURS, new_figure
from wrsn_gym.sizing.survey import Plan, Survey
from wrsn_gym.theory.energy_balance import applies, chargers_needed

BLUE, RED, GREEN, _, ORANGE, _, BLACK, GREY = COLOURS


def draw_plan(survey: Survey, plan: Plan | None, failed: Sequence[Plan], budget: float) -> Figure:
    """Without a `plan`, the trade-off alone."""
    figure, panels = new_figure(1 if plan is None else 2, panel=(5.8, 5.8))
    if plan is not None:
        _draw_map(panels[0], survey, plan)
    _draw_trade_off(panels[-1], survey, plan, failed, budget)
    figure.legend(loc="outside lower center", ncols=2 * len(panels), frameon=False, fontsize="small")
    return figure


def _draw_map(axes: Any, survey: Survey, plan: Plan) -> None:
    sensors, layout = np.array(survey.field.positions), plan.layout
    routes = np.stack([sensors, np.concatenate([sensors, layout.heads])[layout.parent]], axis=1)
    axes.add_collection(LineCollection(list(routes), colors=GREY, linewidths=0.5, zorder=0, label="route"))
    size = min(24, 6000 / len(sensors))
    dots = axes.scatter(*sensors.T, c=1000 * layout.drain, s=size, cmap="viridis_r", label="sensor")
    axes.figure.colorbar(dots, ax=axes, label="drain (mW)", shrink=0.8)
    axes.scatter(*layout.heads.T, marker="^", s=5 * size + 10, color=ORANGE, edgecolors=BLACK, label="solar head")
    if plan.heads <= 40:
        for number, spot in enumerate(layout.heads, 1):
            axes.annotate(str(number), spot, xytext=(6, 4), textcoords="offset points", weight="bold")
    axes.set(title=f"Solar heads: {plan.heads}. Chargers: {plan.chargers}.", xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal")


def _draw_trade_off(axes: Any, survey: Survey, plan: Plan | None, failed: Sequence[Plan], budget: float) -> None:
    counts = [len(layout.heads) for layout in survey.layouts]
    needed = [layout.chargers_needed for layout in survey.layouts]
    right = counts[-1] + 0.5
    top = 1.5 * max([*needed, *(tried.chargers for tried in failed), plan.chargers if plan else 1])
    heads = np.linspace(1, right, 200)
    axes.axvspan(0, survey.fewest_heads - 0.5, color=GREY, alpha=0.2, linewidth=0, label="too few panels for the sun")
    axes.plot(counts, needed, ".-", color=BLUE, label="balance, heads as placed")
    if applies(survey.field):
        ideal = [chargers_needed(survey.field, count) for count in heads]
        axes.plot(heads, ideal, ":", color=BLUE, label="balance, round clusters")
    if math.isfinite(budget):
        ends = np.array([0, right])
        line = (budget - ends * survey.prices.head) / survey.prices.charger
        axes.fill_between(ends, -top, line, color=GREEN, alpha=0.12, label=f"within the budget of {budget:,.10g}")
    if failed:
        spots = np.array([(tried.heads, tried.chargers) for tried in failed])
        axes.plot(*spots.T, "x", color=RED, markersize=8, label="failed in simulation")
    if plan is not None:
        axes.plot(plan.heads, plan.chargers, "*", color=BLACK, markersize=15, label="the plan")
    axes.set(title="Chargers needed", xlabel="solar heads", ylabel="chargers", xlim=(0, right), ylim=(0, top))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
