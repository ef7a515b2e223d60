"""Made-up results, whose statistics can be worked out by hand."""

from wrsn_gym.evaluation.results import Evaluation

AWKWARD = [
    "<script>alert(1)</script>",
    r"$x_1$ & 5% | \b",
    "_hidden_",
    "贪心 Жадный",
    "[a](b)*c*--d",
    "\"{{ 7 }}'`&lt;`",
]


def results(names, seeds=(0, 1, 2), failures=None, engine=True):
    """The policy at `index` scores 80 - 3 * index + 2 * seed, so it trails the first by the same on every seed."""

    def record(index, seed):
        score = 80.0 - 3 * index + 2 * seed
        if not engine:
            return {"metrics": {"score": score, "utility": 1.0}}
        nodes = {"position": [[0, 0], [5, 0], [9, 0]], "is_sensor": [True, True, False], "outage": [0, 5 * index, 0]}
        timeline = [100.0] * 30 + [25.0] * 30
        return {"metrics": {"score": score, "service": score + 5}, "timeline": timeline} | (
            {"map": nodes} if seed == seeds[0] else {}
        )

    about = {
        "env": "WRSNHybrid-v0" if engine else "WRSNSenCar-v0",
        "scenario": {"days": 3.0, "positions": [[0, 0], [5, 0]], "charger": {"speed": 1.5}},
        "seeds": list(seeds),
        "policies": dict.fromkeys([*names, *(failures or {})], "<Policy>"),
        "versions": {"numpy": "2.9.9"},
        "command": "wrsn-gym evaluate --policy '<b>'",
    }
    records = {name: {seed: record(index, seed) for seed in seeds} for index, name in enumerate(names)}
    return Evaluation(about, records, dict.fromkeys(seeds, 95.0) if engine else {}, failures or {})
