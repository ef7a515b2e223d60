"""`wrsn-gym plan`."""

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wrsn_cli import options

if TYPE_CHECKING:
    from wrsn_gym.scenario.scenario import Scenario

MAX_SIDE = 1e6


def plan(
    budget: Annotated[float | None, typer.Option(help="In the prices' currency. Default: no limit.")] = None,
    head_price: Annotated[float, typer.Option(help="Of one solar head.")] = 1.0,
    charger_price: Annotated[float, typer.Option(help="Of one mobile charger.")] = 3.0,
    target: Annotated[float, typer.Option(help="The service, in percent, that a plan must give.")] = 99.0,
    runs: Annotated[int, typer.Option(help="The simulations that a plan must pass, on seeds from 10,000.")] = 3,
    side: Annotated[
        float | None, typer.Option(help="Of a square field, in metres.", rich_help_panel="Scenario")
    ] = None,
    out: options.Out = None,
    **keywords: Any,
) -> None:
    """Say how many solar heads and chargers a field needs, and where the heads go.

    The plan is the cheapest found that gets through the darkest `--days` of the weather in simulation.
    """
    from wrsn_baselines.advice import advise, check_request
    from wrsn_cli import plan_report
    from wrsn_cli.reading import print_reading
    from wrsn_gym.sizing.survey import Prices, Survey
    from wrsn_gym.storage import filling, require_empty

    budget = math.inf if budget is None else budget
    check_request(budget, target, runs)
    out = out or options.new_folder("results", "plan")
    require_empty(out)
    field = _field(keywords, side)
    print_reading(field)
    survey = Survey(field, Prices(head_price, charger_price))
    with filling(out) as drafts:
        print(plan_report.describe_field(survey), flush=True)
        advice = advise(
            survey, budget, target, runs, lambda trial: print(plan_report.describe_trial(trial), flush=True)
        )
        plan_report.write_files(drafts, survey, advice, budget)
    print(f"\n{plan_report.describe_answer(survey, advice, budget, target)}\nWritten to {out}")


def _field(keywords: dict[str, Any], side: float | None) -> "Scenario":
    """`side` alone keeps the density; with `sensors` it sets the density."""
    from wrsn_gym.errors import InputError
    from wrsn_gym.scenario.files import resolve
    from wrsn_gym.scenario.scenario import Scenario
    from wrsn_gym.scenario.validation import MAX_SENSORS

    scenario = resolve(Scenario, "hybrid", **keywords)
    if side is None:
        return scenario
    if scenario.positions is not None:
        raise InputError("--side cannot be combined with positions, which settle the field themselves")
    if not 0 < side <= MAX_SIDE:
        raise InputError(f"--side must be above 0 and at most {MAX_SIDE:,.0f} m, got {side:g}")
    sensors = keywords.get("sensors", max(round(side**2 / scenario.area_per_sensor), 1))
    if sensors > MAX_SENSORS:
        raise InputError(
            f"--side {side:g} holds {sensors:,} sensors at one per {scenario.area_per_sensor:g} m2, and at most"
            f" {MAX_SENSORS:,} are allowed; give --sensors too"
        )
    return scenario.replace(sensors=sensors, area_per_sensor=side**2 / sensors)
