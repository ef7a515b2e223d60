"""The env that our agents train in: many lanes, a fresh scenario for each episode, and shaped rewards."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode

from wrsn_agents.shaping import Potential
from wrsn_agents.variety import varied
from wrsn_agents.vec_env import WRSNVecEnv
from wrsn_baselines.policies.triage import budget
from wrsn_gym.envs.vector import WRSNVectorEnv
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.sim.network import Network
from wrsn_gym.sim.simulation import Simulation
from wrsn_gym.units import DAY

PAR_TIME = DAY  # over which par follows the rewards


class VariedLanes(WRSNVectorEnv):
    """Each lane's first episode is cut to a random length, so that the lanes are never all at the same stage."""

    def __init__(self, scenario: Scenario, num_envs: int, seed: int, vary: bool) -> None:
        super().__init__(num_envs, AutoresetMode.SAME_STEP, threads=1, scenario=scenario, view="shortlist")
        self._draw, self._vary = np.random.default_rng(seed), vary
        self._plain, self._is_first = list(self._simulations), np.ones(num_envs, bool)
        self._potential = Potential(num_envs, int(self._plain[0].rules["wait_site"][0]))
        self.points, self.unit, self.par = np.zeros((3, num_envs))

    def potentials(self) -> Any:
        return self._potential(self._worlds)

    def _begin(self, lane: int, seed: int | None) -> None:
        scenario = varied(self.scenario, self._draw) if self._vary else self.scenario
        if self._is_first[lane]:
            scenario = scenario.replace(days=scenario.days * self._draw.uniform(0.05, 1))
        simulation = self._plain[lane] if scenario is self.scenario else Simulation(scenario)
        self._simulations[lane], self.networks[lane], self._is_first[lane] = simulation, Network(simulation), False
        super()._begin(lane, seed)
        marginal_cost, self.par[lane] = budget(self.networks[lane])
        self._potential.begin(lane, self.networks[lane], marginal_cost)
        self.points[lane] = 100 / (scenario.sensors * scenario.days * DAY)
        own_drain = scenario.packet_rate * (scenario.sensor.sense_energy + scenario.sensor.send_energy)
        self.unit[lane] = min(scenario.sensor.capacity / max(2 * own_drain, 1e-12), scenario.days * DAY)


class TrainingEnv(WRSNVecEnv):
    """Rewards are in units of about one battery's worth of service, which is the same in a network of any size.

    Each lane's usual reward per second, its par, is taken off: the critic cannot tell a lucky layout from good play.
    """

    lanes: VariedLanes

    def __init__(self, lanes: VariedLanes, shaping: bool) -> None:
        super().__init__(lanes)
        self._shaping = shaping

    def reset(self) -> Any:
        observations = super().reset()
        self._potential = self._potentials()
        return observations

    def step_wait(self) -> Any:
        points, unit, par = self.lanes.points.copy(), self.lanes.unit.copy(), self.lanes.par.copy()
        observations, rewards, dones, infos = super().step_wait()
        before, self._potential = self._potential, self._potentials()
        for lane in np.flatnonzero(dones):
            infos[lane]["TimeLimit.truncated"] = False  # the agent sees the time left, and nothing counts after it
        shaped = rewards / points + np.where(dones, 0.0, self._potential) - before - par * self.elapsed
        self.lanes.par += shaped * ~dones / PAR_TIME
        return observations, (shaped / unit).astype(np.float32), dones, infos

    def _potentials(self) -> Any:
        return self.lanes.potentials() if self._shaping else 0.0
