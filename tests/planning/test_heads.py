import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tests.planning.facilities import random_field, table_two
from wrsn_gym import Scenario
from wrsn_gym.planning.deployment import deploy
from wrsn_gym.planning.heads import choose_sites, head_slots


def deployed(scenario, seed=0, months=(11,)):
    return deploy(scenario, list(months), np.random.default_rng(seed))


@pytest.mark.parametrize("placement", ["facility", "distributed"])
def test_about_eleven_heads_on_the_papers_field(placement):
    scenario = Scenario(head={"placement": placement})
    counts = [len(deployed(scenario, seed).months[0].heads) for seed in range(12)]
    assert np.mean(counts) == pytest.approx(11, abs=0.8)
    assert 8 <= min(counts) <= max(counts) < head_slots(scenario)


@pytest.mark.parametrize("count", [1, 2, 3, 7, 11, 30, 79, 80])
def test_exactly_the_count_asked_for_each_within_reach_of_a_sensor(count):
    scenario = Scenario(sensors=80, head={"count": count})
    for seed in range(3):
        field = deployed(scenario, seed)
        heads = field.months[0].heads
        assert len(np.unique(heads, axis=0)) == len(heads) == count
        assert cdist(heads, field.sensors).min(axis=1).max() < scenario.radio_range


@pytest.mark.parametrize("seed", range(4))
def test_leaving_out_far_pairs_changes_nothing(seed):
    points, cost, opening = random_field(seed, 60)
    assert choose_sites(points, opening).tolist() == table_two(cost, opening)


def test_a_head_goes_to_the_middle_of_a_ring():
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = 8 * np.column_stack([np.cos(angle), np.sin(angle)])
    scenario = Scenario(positions=ring, head={"count": 1}, terrain={"shade_depth": 0.0})
    assert deployed(scenario).months[0].heads[0] == pytest.approx([0, 0], abs=0.5)


@pytest.mark.parametrize("placement", ["facility", "distributed"])
def test_monthly_moves_keep_the_heads_in_the_sun(placement):
    def sunlight_in_june(move):
        scenario = Scenario(sensors=200, head={"placement": placement, "move_monthly": move})
        fields = [deployed(scenario, seed, (11, 5)) for seed in range(8)]
        for field in fields:
            assert len(field.months[1].heads) == len(field.months[0].heads)
            assert field.months[1].messages.any() == (placement == "distributed")
        return np.mean([field.terrain.exposure(field.months[1].heads, 5).mean() for field in fields])

    assert sunlight_in_june(True) > 0.95 > 0.9 > sunlight_in_june(False)
