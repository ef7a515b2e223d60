"""The flags of `wrsn-gym bench`, apart from its measurements, which import the library."""

from typing import Annotated

import typer


def bench(
    episodes: Annotated[int, typer.Option(min=1, help="Per figure; the median is shown.")] = 5,
    leak_episodes: Annotated[int, typer.Option(min=10, help="Episodes over which memory must stay flat.")] = 1000,
) -> None:
    """Measure speed and memory, as ratios within this run. Use a machine that is otherwise idle."""
    from wrsn_cli import bench

    bench.bench(episodes, leak_episodes)
