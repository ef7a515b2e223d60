import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest

from wrsn_gym import InputError, aec_env, parallel_env
from wrsn_gym.envs.registry import ENV_IDS, PRESETS

FORMS = [(gym.make, env_id) for env_id in ENV_IDS]
FORMS += [(make, "WRSNHybridSmall-v0") for make in (gym.make_vec, aec_env, parallel_env)]
in_every_form = pytest.mark.parametrize(("make", "env_id"), FORMS)


@in_every_form
def test_an_unknown_keyword_is_a_type_error_in_pythons_words_and_an_input_error(make, env_id):
    with pytest.raises(TypeError, match=r"unexpected keyword argument 'sensrs'.*did you mean 'sensors'") as caught:
        make(env_id, sensrs=5)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), InputError)


@pytest.mark.parametrize(
    ("make", "typed", "meant"),
    [(gym.make_vec, "thread", "threads"), (parallel_env, "sigth", "sight"), (gym.make, "uniform", "uniform_info")],
)
def test_a_forms_own_keywords_are_among_the_guesses(make, typed, meant):
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        make("WRSNHybridSmall-v0", **{typed: 1})


@in_every_form
def test_reset_warns_once_of_options_that_it_ignores(make, env_id):
    env = make(env_id, **({"days": 1} if env_id in PRESETS else {})).unwrapped
    with pytest.warns(UserWarning, match="ignores the options 'days', 'seed'") as caught:
        env.reset(seed=0, options={"days": 3, "seed": 1})
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        for options in (None, {}, {"minari_autoseed": False}):
            env.reset(seed=0, options=options)


def test_only_the_vector_env_knows_reset_mask():
    lanes, options = gym.make_vec("WRSNHybridSmall-v0", 2), {"reset_mask": np.ones(2, bool)}
    with warnings.catch_warnings(action="error"):
        lanes.reset(seed=0, options=options)
    with pytest.warns(UserWarning, match="'resetmask'; this env takes reset_mask"):
        lanes.reset(seed=0, options={"resetmask": options["reset_mask"]})
    with pytest.warns(UserWarning, match="'reset_mask'; this env takes none"):
        gym.make("WRSNHybridSmall-v0").reset(seed=0, options=options)


@pytest.mark.parametrize("make", [aec_env, parallel_env])
def test_a_multi_agent_env_says_that_it_has_no_step_limit(make):
    with pytest.warns(UserWarning, match="ignores max_episode_steps"):
        make("WRSNHybridSmall-v0", max_episode_steps=5)
