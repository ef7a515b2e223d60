"""The paper's rival, MDG-SH: the sensors live on sunlight, and the vehicle only gathers data."""

from wrsn_gym.arguments import amounts
from wrsn_gym.flow.sencar.network import Network, Tour
from wrsn_gym.flow.sencar.optimum import best_gathering
from wrsn_gym.flow.sencar.problem import Gathering

PANEL_AREA = 0.037**2  # m2
EFFICIENCY = 0.06  # of the panel and the charging circuit together


def harvested_power(irradiance: float) -> float:
    """Watts from `irradiance` in W/m2: Eq. (19)."""
    return float(amounts(irradiance, 1, "irradiance")[0]) * EFFICIENCY * PANEL_AREA


def solar_gathering(network: Network, tour: Tour, irradiance: float) -> Gathering:
    """The best interval in which no sensor spends more than it harvests. Nothing is stored for the night."""
    return best_gathering(network.problem(tour, harvested_power(irradiance) * network.scenario.interval))
