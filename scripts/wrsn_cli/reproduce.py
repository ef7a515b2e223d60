"""`wrsn-gym reproduce`."""

import importlib
import tempfile
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from wrsn_cli import options
from wrsn_gym.errors import unknown
from wrsn_gym.storage import holding, require_empty, write_atomically

PAPERS = ("hybrid", "fleet", "self-sustaining", "interference", "sencar")


def reproduce(
    paper: Annotated[str, typer.Argument(help=f"One of: {', '.join(PAPERS)}.")],
    quick: Annotated[bool, typer.Option("--quick", help="Fewer and shorter runs: under a minute, and rough.")] = False,
    out: options.Out = None,
) -> None:
    """Measure a paper's claims, and write claims.csv and the matching figures."""
    if paper not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    from wrsn_baselines.experiments.claims import claims_csv

    out = out or options.new_folder("results", paper)
    require_empty(out)
    experiment = importlib.import_module(f"wrsn_baselines.experiments.{paper.replace('-', '_')}")
    # The figures are drawn aside and moved in at the end, so that an interrupted run leaves the folder empty.
    with holding(out), tempfile.TemporaryDirectory(prefix=".", dir=out) as drafts:
        claims = experiment.run(Path(drafts), quick)
        write_atomically(out / "claims.csv", claims_csv(claims))
        for figure in Path(drafts).iterdir():
            figure.replace(out / figure.name)
    table = Table("claim", "paper", "measured [95%]", "verdict", box=None)
    for claim in claims:
        table.add_row(*map(Text, claim.row()))
    Console().print(table)
    print(f"Written to {out}")
