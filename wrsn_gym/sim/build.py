"""From a scenario and a seed to the world at the start of an episode."""

import numpy as np
from scipy.spatial import cKDTree

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.inputs.climate import generate_weather
from wrsn_gym.inputs.weather import Weather, month_of_hour
from wrsn_gym.planning.heads import head_slots, place_heads
from wrsn_gym.planning.layout import sensor_positions
from wrsn_gym.planning.links import Links, links_within
from wrsn_gym.planning.shade import ShadeMap
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.sim import records
from wrsn_gym.sim.engine import start
from wrsn_gym.sim.records import NOBODY, Records, World
from wrsn_gym.sim.traffic import poisson_table
from wrsn_gym.units import DAY, HOUR


def rules_of(scenario: Scenario) -> Records:
    """The scenario as the kernels read it; the same for all its episodes but for the seed's two fields."""
    horizon, first_station = scenario.days * DAY, scenario.sensors + head_slots(scenario)
    left, bottom, width, height = scenario.field
    sensor, charger, score = scenario.sensor, scenario.charger, scenario.score
    margin = scenario.radio_range  # a charger may stop on the far side of a radio disk
    values = {
        "sensors": scenario.sensors,
        "first_station": first_station,
        "wait_site": first_station + 1,
        "horizon": horizon,
        "stop_at_first_death": scenario.until == "first_death",
        "fixed_routing": scenario.routing == "fixed",
        "reselect": scenario.head.reselect,
        "left": left - margin,
        "bottom": bottom - margin,
        "side": max(width, height) + 2 * margin,
        "radio_range": scenario.radio_range,
        "epoch": scenario.traffic.epoch,
        "fewest_packets": _poisson(scenario)[0],
        "packet_rate": scenario.packet_rate,
        "packet_time": scenario.traffic.packet_bits / scenario.traffic.bit_rate,
        "sense_energy": sensor.sense_energy,
        "send_energy": sensor.send_energy,
        "receive_energy": sensor.receive_energy,
        "buffer_capacity": scenario.head.buffer_packets,
        "stand_in_charge": scenario.head.stand_in_charge,
        "charger_capacity": charger.capacity,
        "charge_power": charger.power,
        "speed": charger.speed,
        "move_energy": charger.move_energy,
        "docking_time": charger.docking_time,
        "service_points": 100 / (scenario.sensors * horizon),
        "travel_points": score.travel_weight
        * 100
        * charger.move_energy
        / (scenario.chargers * charger.power * horizon),
        "latency_points": score.latency_weight / (scenario.sensors * scenario.packet_rate * HOUR * horizon),
    }
    rules = np.zeros(1, records.RULES)
    for name, value in values.items():
        rules[name] = value
    return rules


def build_world(scenario: Scenario, rules: Records, recorded: Weather | None, seed: int) -> World:
    """Layout, shade, weather, batteries and traffic each have a stream of their own, which nothing else draws on."""
    layout_rng, shade_rng, weather_rng, battery_rng, traffic_rng = np.random.default_rng(seed).spawn(5)
    if recorded is None:
        weather = generate_weather(scenario.weather, weather_rng, scenario.days, scenario.start_day)
    else:
        weather = recorded.episode(weather_rng, scenario.days, scenario.start_day)
    hours = np.zeros(len(weather.irradiance), records.WEATHER_HOUR)
    hours["irradiance"] = weather.irradiance
    hours["month"] = months = month_of_hour(weather.first_hour + np.arange(len(hours)))

    sensors, shade = sensor_positions(scenario, layout_rng), ShadeMap(scenario, shade_rng)
    heads = place_heads(scenario, sensors, shade, int(months[0]), scenario.head.count)
    points = np.concatenate([sensors, heads])
    left, bottom, width, height = scenario.field
    base = np.array([[left + width / 2, bottom + height / 2]])
    links = links_within(points, scenario.radio_range)

    rules = rules.copy()
    rules["first_hour"], rules["traffic_key"] = weather.first_hour, traffic_rng.bit_generator.random_raw()
    nodes = _nodes(scenario, points, links, base, battery_rng)
    state = np.zeros(1, records.STATE)
    state["initial"], state["first_death"] = nodes["energy"].sum(), np.inf
    world = World(
        rules=rules,
        state=state,
        nodes=nodes,
        chargers=_chargers(scenario, base),
        stations=_placed(records.STATION, base),
        weather=hours,
        poisson=_poisson(scenario)[1],
        exposure=_exposure(shade, points, scenario.sensors, months),
        links=links.other.astype(np.int32),
        queue=np.zeros(len(nodes) + 1, np.int32),
    )
    start(world)
    return world


def _poisson(scenario: Scenario) -> tuple[int, Records]:
    return poisson_table(scenario.packet_rate * scenario.traffic.epoch)


def _placed(dtype: np.dtype, points: Floats) -> Records:
    table = np.zeros(len(points), dtype)
    table["x"], table["y"] = points.T
    return table


def _nodes(scenario: Scenario, points: Floats, links: Links, stations: Floats, rng: np.random.Generator) -> Records:
    nodes = _placed(records.NODE, points)
    nodes["first_link"], nodes["end_link"] = links.first[:-1], links.first[1:]
    nodes["to_station"] = cKDTree(stations).query(points)[0]
    nodes["alive"], nodes["claimed_by"] = True, NOBODY

    sensors, sensor = nodes[: scenario.sensors], scenario.sensor
    sensors["is_sensor"] = sensors["rechargeable"] = True
    sensors["capacity"], sensors["wake_at"] = sensor.capacity, np.inf
    sensors["energy"] = sensor.capacity * rng.uniform(*sensor.initial_charge, scenario.sensors)

    heads, head = nodes[scenario.sensors :], scenario.head
    heads["is_head"] = True
    heads["capacity"], heads["energy"] = head.capacity, head.initial_charge * head.capacity
    heads["sleep_at"], heads["wake_at"] = head.rest_below * head.capacity, head.resume_at * head.capacity
    heads["panel"] = head.panel_area * head.panel_efficiency
    return nodes


def _chargers(scenario: Scenario, stations: Floats) -> Records:
    chargers = _placed(records.CHARGER, stations[np.arange(scenario.chargers) % len(stations)])
    chargers["energy"], chargers["site"], chargers["due"] = scenario.charger.capacity, NOBODY, np.inf
    return chargers


def _exposure(shade: ShadeMap, points: Floats, sensors: int, months: Ints) -> Floats:
    exposure = np.zeros((12, len(points)))
    for month in np.unique(months):
        exposure[month, sensors:] = shade.exposure(points[sensors:], int(month))
    return exposure
