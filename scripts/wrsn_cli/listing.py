"""`wrsn-gym list`."""

import inspect


def list_all() -> None:
    """Show the env ids, the policies that fit each, and what each policy does."""
    from wrsn_baselines.registry import POLICIES, names
    from wrsn_gym.envs.registry import ENV_IDS

    print("Envs, and the baselines that fit them")
    for env_id in ENV_IDS:
        print(f"  {env_id:<23}{' '.join(names(env_id))}")
    print("\nBaselines")
    for name, policy in POLICIES.items():
        print(f"  {name:<23}{(inspect.getdoc(policy) or '').splitlines()[0]}")
