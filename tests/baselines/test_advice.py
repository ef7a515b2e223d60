import pytest

from wrsn_baselines import advice as search
from wrsn_baselines.advice import Trial, advise, settled_service, try_plan
from wrsn_gym import Scenario
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.evaluation.episode import record_episode
from wrsn_gym.sizing.survey import Prices, Survey

TIGHT = Scenario(sensors=40, days=3, sensor={"capacity": 600.0}, charger={"power": 0.09})


def test_service_is_counted_after_the_settling():
    env = WRSNEnv(scenario=TIGHT, chargers=1, days=4)
    timeline = record_episode(search.scheduler(), env, 10_000, with_map=False)["timeline"]
    assert settled_service(env, 1, 10_000) == pytest.approx(sum(timeline[15:]) / 45, abs=0.01)


def test_a_plan_that_lives_on_its_batteries_does_not_pass():
    survey = Survey(TIGHT.replace(days=1, sensor={"capacity": 1e5}), Prices())
    trial = try_plan(survey, survey.strongest(survey.fewest_heads + 3), target=90, runs=1)
    assert trial.service[0] > 90
    assert not trial.passed


def test_a_budget_of_exactly_the_price_is_enough():
    survey = Survey(TIGHT, Prices(0.1, 0.7))
    answer = advise(survey, runs=1).answer.plan
    advice = advise(survey, round(answer.cost, 1), runs=1)
    assert advice.fallback is None
    assert (advice.answer.plan.heads, advice.answer.plan.chargers) == (answer.heads, answer.chargers)


@pytest.mark.parametrize("needed", [1.0, 1.5, 3.0, 7.0])
def test_the_search_ends_within_three_percent_of_the_headroom_needed(monkeypatch, needed):
    monkeypatch.setattr(search, "try_plan", lambda _, plan, *rest: Trial(plan, (0.0,), plan.headroom >= needed))
    survey = Survey(TIGHT.replace(charger={"power": 0.02}), Prices())
    advice = advise(survey)
    assert survey.cheapest(needed).cost <= advice.answer.plan.cost <= survey.cheapest(1.03 * needed).cost
    assert len(advice.trials) <= 13
