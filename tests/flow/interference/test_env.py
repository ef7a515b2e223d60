import copy
import pickle

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env as gymnasium_check
from stable_baselines3.common.env_checker import check_env as sb3_check

from wrsn_gym.envs.registry import make_env
from wrsn_gym.errors import InputError
from wrsn_gym.flow.interference.env import InterferenceEnv
from wrsn_gym.flow.interference.observation import NetworkColumn, SensorColumn

ID = "WRSNInterference-v0"


def started(seed=0, **keywords):
    env = InterferenceEnv(**keywords)
    env.reset(seed=seed)
    env.step([env.scenario.sensors, 0, 0, 0])
    return env


def random_steps(env, seed):
    space = copy.deepcopy(env.action_space)
    space.seed(seed)
    steps = []
    while not steps or "metrics" not in steps[-1][4]:
        steps.append(env.step(space.sample()))
    return steps


def same(steps, others):
    return all((a[0] == b[0]).all() and a[1:] == b[1:] for a, b in zip(steps, others, strict=True))


def test_passes_both_checkers():
    gymnasium_check(make_env(ID).unwrapped)
    sb3_check(make_env(ID))


def test_same_seed_same_episode_and_unseeded_ones_differ():
    env, other = gym.make(ID), gym.make(ID)
    other.reset(seed=9)
    random_steps(other, 9)
    first, _ = env.reset(seed=3)
    assert (first == other.reset(seed=3)[0]).all()
    assert same(random_steps(env, 1), random_steps(other, 1))
    assert len({first.tobytes(), env.reset()[0].tobytes(), env.reset()[0].tobytes()}) == 3


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_plays_on_alike(clone):
    env = started()
    env.step([0, 5, 3, 2])
    twin = clone(env)
    assert same(random_steps(env, 2), random_steps(twin, 2))


@pytest.mark.parametrize("seed", range(6))
def test_books_balance(seed):
    env = InterferenceEnv(sensors=(1, 8, 30)[seed % 3])
    env.reset(seed=seed)
    steps = random_steps(env, seed)
    metrics, ledger = steps[-1][4]["metrics"], steps[-1][4]["ledger"]
    assert all(step[0] in env.observation_space for step in steps)
    assert next(iter(metrics)) == "score"
    assert all(type(value) is float for value in metrics.values())
    assert sum(step[1] for step in steps) == pytest.approx(metrics["score"])
    assert ledger["initial"] + ledger["charged"] - ledger["consumed"] == pytest.approx(ledger["final"], abs=1e-5)
    paid = 1000 * env.scenario.sensors + 0.2 * ledger["charged"]
    assert metrics["score"] * 1e6 == pytest.approx(10 * 86400 * metrics["lifetime_days"] - paid)


def packet_watts(points, sources, talking):
    """Each sensor's watts on least-energy paths, from the paper's constants. The sink is the last point."""
    sink, graph = len(points) - 1, nx.DiGraph()
    graph.add_node(sink)
    for a in talking:
        for b in {*talking, sink} - {a}:
            send = 5e-9 + 1.3e-16 * np.linalg.norm(points[a] - points[b]) ** 4
            graph.add_edge(a, b, send=send, weight=send + 5e-9 * (b != sink))
    watts, paths = np.zeros(sink + 1), nx.shortest_path(graph, target=sink, weight="weight")
    for source in talking:
        for a, b in nx.utils.pairwise(paths[source]):
            watts[a] += sources[source] * graph[a][b]["send"]
            watts[b] += sources[source] * 5e-9
    return watts[:sink]


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_an_obvious_replay_down_to_the_last_stored_bit(seed):
    count, rng = 12, np.random.default_rng(seed)
    env = InterferenceEnv(sensors=count)
    env.reset(seed=seed)
    layout = env.network.layout
    points, rate, everyone = np.vstack((layout.position, [0, 0])), layout.rate, range(count)
    elapsed = env.step([env.network.rank[4], 0, 8, 0])[4]["elapsed"] + env.step([count, 0, 0, 0])[4]["elapsed"]
    assert elapsed == 25600 + 1000
    energy = np.full(count, (900 * count - 0.2 * 0.15 * 25600) / (0.1 * count) - 1e-4 * elapsed)
    energy[4] += 0.15 * 25600
    here, released_for, over, storage = count, 0.0, False, 0.0
    while not over:
        sensor, level, duration = int(rng.integers(count)), int(rng.integers(15)), int(rng.choice([0, 9]))
        *_, over, _, info = env.step([env.network.rank[sensor], level, duration, 0])
        drive = min(max(np.linalg.norm(points[here] - points[sensor]) / 5 - released_for, 0), info["elapsed"])
        energy -= drive * packet_watts(points, rate, everyone)
        inside = np.linalg.norm(points[:-1] - points[sensor], axis=1) < 10 * (level + 1)
        charging = (info["elapsed"] - drive) / (1 + rate[inside].max() / 1e4)
        assert over or charging == pytest.approx(100 * 2**duration)
        energy -= charging * packet_watts(points, rate, np.flatnonzero(~inside).tolist())
        energy[sensor] += charging * 0.01 * (level + 1)
        assert energy.min() > -1e-6
        stored = rate * inside * charging
        here, released_for, storage = sensor, stored.max() / 1e4, max(storage, stored.max())
        energy -= packet_watts(points, rate * released_for + stored, everyone)
        assert env.network.energy == pytest.approx(energy, abs=1e-6)
    assert energy.min() == pytest.approx(0, abs=1e-6)
    assert info["metrics"]["storage_mb"] == pytest.approx(storage / 8e6)


def test_sparing_routes_reach_the_best_split_of_a_relay():
    # The far sensor sends a share x through the near one, and both run out together when their watts are equal.
    short, long = 5e-9 + 1.3e-16 * 200**4, 5e-9 + 1.3e-16 * 400**4
    x = (long - short) / (long + 5e-9)
    keywords = {"positions": [(200, 0), (400, 0)], "sink": (0, 0), "radio": {"data_rate": (1e4, 1e4)}}
    lifetimes = []
    for routing in (0, 3):
        env = started(**keywords)
        while "metrics" not in (info := env.step([2, 0, 9, routing])[4]):
            pass
        lifetimes.append(info["metrics"]["lifetime_days"] * 86400)
    assert lifetimes[0] == pytest.approx(8999.9 / (1e4 * (2 * short + 5e-9)))
    assert lifetimes[0] * 1.02 < lifetimes[1] <= 8999.9 / (1e4 * (short + x * (short + 5e-9)))


def test_the_observation_lists_the_most_urgent_first():
    env = started()
    observation = env.step([3, 4, 5, 1])[0]
    now, table = env.network, observation[: -len(NetworkColumn)].reshape(50, len(SensorColumn))
    assert (np.diff(table[:, SensorColumn.LIFETIME]) >= 0).all()
    assert table[now.rank, SensorColumn.ENERGY] == pytest.approx(now.energy / (now.energy + 9000))
    assert table[now.rank[now.charger_at], SensorColumn.TO_CHARGER] == 0


def test_the_mask_says_what_the_budget_covers_and_a_masked_action_does_nothing():
    env = InterferenceEnv(sensors=3)
    env.reset(seed=0)
    while env.action_masks()[0]:
        legal = env.action_masks()[4 + 15 : -4]
        assert [not copy.deepcopy(env).step([0, 0, level, 0])[4]["masked"] for level in range(10)] == legal.tolist()
        env.step([env.network.rank[0], 0, legal.sum() - 1, 0])
    before = env.network.energy
    assert before[0] == pytest.approx(2700 / 0.2, rel=0.01)
    assert env.step([0, 0, 0, 0])[1:] == (0.0, False, False, {"elapsed": 0.0, "masked": True})
    assert (env.network.energy == before).all()
    assert env.action_masks()[3]


def test_a_network_that_could_live_for_ever_is_truncated():
    for duration, steps, days in ((9, 616, 365), (0, 3999, 3999 * 100 / 86400)):
        env = started(sensors=1, positions=[(0, 0)], radio={"data_rate": (1.0, 1.0)})
        for _ in range(steps - 1):
            assert env.step([0, 14, duration, 0])[2:4] == (False, False)
        *_, terminated, truncated, info = env.step([0, 14, duration, 0])
        assert (terminated, truncated) == (False, True)
        assert info["metrics"]["lifetime_days"] == pytest.approx(days, rel=1e-3)
    with pytest.raises(ResetNeeded):
        env.step([0, 0, 0, 0])


def test_a_network_that_is_never_started_is_still_paid_for():
    env = InterferenceEnv(max_steps=1)
    env.reset(seed=0)
    assert env.step([0, 0, 0, 0])[1:4] == (-0.05, False, True)


@pytest.mark.parametrize("action", [[51, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0], [0.5, 0, 0, 0], None, 3, [[0], 0, 0, 0]])
def test_an_action_outside_the_space_raises(action):
    with pytest.raises(InputError, match="an action is"):
        started().step(action)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"money": {"investment_per_sensor": 100.0}}, "infeasible: money.investment_per_sensor must be above 100.01"),
        ({"sensors": 10**6}, "up to 1000"),
        ({"sensors": 3, "positions": [(0, 0)]}, "leave sensors out"),
        ({"positions": [(0, 1e200)]}, "within 1e9 m"),
        ({"radio": {"data_rate": (2.0, 1.0)}}, "lowest, highest"),
        ({"chargers": 2}, "unknown keyword 'chargers'"),
        ({"render_mode": "human"}, "render_mode must be None"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(InputError, match=message):
        InterferenceEnv(**keywords)


def test_own_positions_from_a_file_have_the_sink_at_their_corner(tmp_path):
    (tmp_path / "field.csv").write_text("x,y\n5000,7100\n5100,7000\n5200,7200\n")
    (tmp_path / "mine.toml").write_text('positions = "field.csv"\n[money]\nincome = 2.0\n')
    env = started(scenario=tmp_path / "mine.toml")
    assert env.network.layout.sink.tolist() == [5000, 7000]
    assert env.step([3, 0, 0, 0])[1] == pytest.approx(2 * 100 / 1e6)
