"""The entry point."""

import sys

import typer

from wrsn_cli import bench, evaluate, listing, plan, render, reproduce, train, tune
from wrsn_cli.options import with_scenario_flags
from wrsn_gym.errors import InputError

app = typer.Typer(
    help="Benchmark charger scheduling in wireless rechargeable sensor networks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
app.command()(with_scenario_flags(evaluate.evaluate))
app.command()(with_scenario_flags(train.train))
app.command()(with_scenario_flags(tune.tune))
app.command()(reproduce.reproduce)
app.command()(with_scenario_flags(plan.plan, leave_out=("chargers",)))
app.command()(with_scenario_flags(render.render))
app.command()(bench.bench)
app.command("list")(listing.list_all)


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="wrsn-gym")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
