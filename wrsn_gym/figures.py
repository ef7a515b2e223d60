"""One look for every figure. None touches pyplot, so none needs a screen or changes a user's settings."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")


def new_figure(columns: int = 1, rows: int = 1, panel: tuple[float, float] = (4.6, 3.6)) -> tuple[Figure, list[Any]]:
    """A figure and its axes, row by row. `panel` is the size of each, in inches."""
    figure = Figure(figsize=(panel[0] * columns, panel[1] * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=130)
