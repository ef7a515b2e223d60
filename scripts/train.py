"""Train a stock stable-baselines3 agent on the shortlist view. Written to be copied and changed."""

import argparse
from pathlib import Path

from sb3_contrib import MaskablePPO

import wrsn_agents

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--env", default="WRSNHybrid-v0")
    parser.add_argument("--steps", type=int, default=2_000_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("runs/stock-ppo.zip"))
    arguments = parser.parse_args()
    out = arguments.out.with_suffix(".zip")
    if out.exists():
        parser.error(f"{out} exists already; choose another --out")
    if arguments.steps < 1 or arguments.seed < 0:
        parser.error("--steps must be at least 1, and --seed at least 0")

    try:
        env = wrsn_agents.make_vec_env(arguments.env, num_envs=64)
    except ValueError as error:
        parser.error(str(error))
    seed = 10_000 + 1000 * arguments.seed  # stable-baselines3 seeds the envs from this, and 0-99 are for testing
    model = MaskablePPO("MlpPolicy", env, n_steps=128, batch_size=512, n_epochs=4, learning_rate=1e-3, seed=seed)
    model.learn(arguments.steps, progress_bar=True)
    model.save(out)
    print(f"Saved. To compare: python scripts/evaluate.py --env {arguments.env} --policy {out} --policy greedy")
