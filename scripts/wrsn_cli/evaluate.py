"""`wrsn-gym evaluate`."""

import sys
from typing import Annotated, Any

import typer

from wrsn_cli import DEFAULT_ENV, options

POLICY_HELP = (
    "A baseline, `ppo`, `ppo-scratch`, a run folder, a stable-baselines3 .zip that you trust, or module:Class."
    " Repeat it for more. Default: all that fit the env."
)
TUNED_HELP = "The baselines' settings: a folder that `tune` wrote, or 0.1.0 for the baselines of that release."


def evaluate(
    env_id: options.EnvId = DEFAULT_ENV,
    policy: Annotated[list[str] | None, typer.Option(help=POLICY_HELP, show_default=False)] = None,
    seeds: Annotated[str, typer.Option(help="Numbers and ranges. 0-99 are the test seeds.")] = "0-19",
    out: options.Out = None,
    workers: Annotated[int, typer.Option(help="Local processes.")] = 1,
    scheduler: Annotated[str | None, typer.Option(help="The address of a dask scheduler.", show_default=False)] = None,
    tuned: Annotated[str | None, typer.Option(help=TUNED_HELP, show_default=False)] = None,
    **keywords: Any,
) -> None:
    """Compare policies on the same seeds. Writes episodes.csv and report.html; exits 1 if a policy fails."""
    import wrsn_gym
    from wrsn_cli.policies import resolve_policies
    from wrsn_cli.reading import print_reading
    from wrsn_gym.envs.registry import make_env

    seed_list, out = options.parse_seeds(seeds), out or options.new_folder("results", "evaluate")
    env = make_env(env_id, **keywords)
    print_reading(env.get_wrapper_attr("scenario"))
    policies = resolve_policies(policy, env_id, env, tuned)
    try:
        evaluation = wrsn_gym.evaluate(
            policies, env_id, seed_list, out=out, workers=workers, scheduler=scheduler, progress=True, **keywords
        )
    except KeyboardInterrupt:
        print(f"Interrupted. The same command with --out {out} finishes the rest.", file=sys.stderr)
        raise typer.Exit(130) from None
    print(evaluation, f"\nWritten to {out}: episodes.csv, report.html, table.md, table.tex", sep="\n")
    if evaluation.failures:
        raise typer.Exit(1)
