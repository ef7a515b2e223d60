"""The engine's whole state: a few record arrays, which kernels change in place.

Nothing is stepped. A record holds its values as of `stamp` and the rates at which they have changed since, and is
brought up to date only when a rate changes.
"""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Record: TypeAlias = Any  # one row of a record array; its fields are attributes in compiled code
Records: TypeAlias = NDArray[Any]

CACHE_LINE = 64  # bytes
NOBODY = -1
NO_ROUTE = 1_000_000  # hops
NO_WAY = 2**62
DEEPEST = 20  # hops


class Status(IntEnum):
    CONNECTED = 0
    CUT_OFF = 1
    DOWN = 2  # a dead sensor, or a resting solar head


class Phase(IntEnum):
    FREE = 0
    MOVING = 1
    DOCKED = 2  # docking, uploading or waiting
    CHARGING = 3


class DutyRule(IntEnum):
    OWN = 0
    EVEN = 1
    SHARED = 2
    FORECAST = 3


class Goal(IntEnum):
    SENSING = 0
    SURVIVAL = 1
    LIFETIME = 2


_RECORD_TYPES: list[np.dtype[Any]] = []


def record_type(**fields: str) -> np.dtype[Any]:
    _RECORD_TYPES.append(np.dtype(list(fields.items()), align=True))
    return _RECORD_TYPES[-1]


# Sensors, then heads. The fields are in order of how often they are read, so that most work stays in few cache lines.
NODE = record_type(
    x="f8",
    y="f8",
    energy="f8",
    stamp="f8",
    power="f8",  # net, into the battery
    capacity="f8",
    due="f8",  # the time of its next event
    claimed_by="i2",
    depth="u1",  # `planned_hops`, up to `DEEPEST`
    status="u1",
    alive="?",
    chargeable="?",  # it is rechargeable, and has not died for good
    eventful="?",  # it does more than drain its battery: harvests, charges, or holds data
    is_head="?",  # a head, or a sensor standing in for one
    drain="f8",
    to_station="f8",  # metres to the nearest
    dead_below="f8",  # zero for a solar head, which only rests
    way="i8",  # the length of its route, in what the routing counts
    hops="i4",
    carried="i4",  # sensors whose data passes through, itself included
    parent="i4",
    planned_hops="i4",  # `planned`: with today's heads, if every sensor were alive
    is_sensor="?",
    rechargeable="?",  # it lives on the chargers
    docked="?",  # the charger that claimed it is charging
    mains="?",  # it never runs down
    wired="?",  # it has a line to the base
    jammed="?",
    queued="?",
    first_link="i4",
    end_link="i4",
    packets="f8",  # its own, a second
    load="f8",  # packets a second through it, its own included
    duty="f8",  # its working mode: the share of the offered sensing that it does
    worth="f8",  # seconds of sensing that pass through it each second
    base_drain="f8",  # whatever it senses or sends
    send_energy="f8",  # per packet, to its parent
    sleep_at="f8",
    asks_below="f8",  # the energy at which it will ask for a charge; minus infinity if it will not
    buffer="f8",  # packets waiting for a charger
    inflow="f8",  # packets a second into the buffer
    harvest="f8",
    charging="f8",
    down_time="f8",
    cut_off_time="f8",
    backlog_rate="f8",
    backlog_time_rate="f8",
    backlog="f8",  # its own packets, stored while it had no route
    backlog_time="f8",  # the seconds of sensing that they hold
    serving="f8",  # the part of `worth` which its buffer takes in
    wake_at="f8",
    asked_at="f8",  # the time of its open request, or infinity
    planned_way="i8",
    planned_parent="i4",
    planned_carried="i4",
    home="i4",  # the head of its cluster
    home_hops="i4",
    rate="f8",  # its own packets a second: at mean traffic, like the next five
    planned_relaying="f8",  # other sensors' packets a second
    own_drain="f8",  # if it relayed nothing
    relay_drain="f8",  # more for each sensor whose data it relays
    hop_drain="f8",  # what its data costs each node that relays it
    planned_drain="f8",
    mark="i8",  # scratch
    cell_task="f8",  # its cell's, in sensors at full duty
    most_duty="f8",  # that its battery allows in this epoch; scratch, like the next three
    turn="f8",  # the least works first
    expected="f8",  # watts of income, by the forecast
    recent="f8",  # and in the last slot
    next_in_cell="i4",  # a ring of those that are switched on
    source="u1",
    switched_on="?",
    vital="?",  # its death would end the network's lifetime; kept up only where that is the goal
    calm_at="f8",  # each waking by its own harvest puts this off by a second
    strain="f8",  # kept up like `vital`; see `strain`
    padding="f8",  # to a whole, odd number of cache lines
)

CHARGER = record_type(
    x="f8",
    y="f8",
    energy="f8",
    stamp="f8",
    velocity_x="f8",
    velocity_y="f8",
    power="f8",  # out of the battery
    goal_x="f8",
    goal_y="f8",
    due="f8",  # the end of this phase
    to_give="f8",  # joules that are to arrive
    to_take="f8",  # at a station
    cargo="f8",  # packets
    site="i8",
    phase="i8",
)

STATION = record_type(x="f8", y="f8", energy="f8", stamp="f8", harvest="f8", capacity="f8")

WEATHER_HOUR = record_type(
    irradiance="f8",  # W/m2, like the next five
    wind_power="f8",
    expected_sun="f8",  # in this hour's time slot, by the forecast
    expected_wind="f8",
    recent_sun="f8",  # in the slot before
    recent_wind="f8",
    month="i8",  # a row of `World.places`
)

# A node or a station in one month.
PLACE = record_type(
    x="f8",
    y="f8",
    solar_gain="f8",  # square metres: area times efficiency times what the terrain lets through
    wind_gain="f8",
    most_power="f8",
    messages="f8",  # that it sends to place the heads
    first_link="i4",
    end_link="i4",
    next_stop="i8",  # of the courier; the first station holds the first
)

# If all sensors have one mean: the distribution of an epoch's packets, laid out for inversion in constant time.
# Otherwise a row for each sensor, with its `mean`, its likeliest count in `start`, and the distribution at that count.
POISSON_ROW = record_type(cumulative="f8", start="i8", chance="f8", mean="f8")

TARGET = record_type(x="f8", y="f8", first_link="i4", end_link="i4", covered="?")  # the links are to those who sense it

RULES = record_type(
    sensors="i8",
    first_station="i8",  # sites: sensors, head slots, stations, wait
    wait_site="i8",
    horizon="f8",
    goal="i8",
    has_targets="?",
    stop_at_first_death="?",
    stop_at_lost_coverage="?",
    fixed_routing="?",
    bounded_routing="?",
    shortest_routing="?",
    revives="?",
    is_poisson="?",
    equal_rates="?",
    reselect="?",
    heads_move="?",
    stations_move="?",
    chargers_collect="?",
    first_harvester="i8",
    left="f8",
    bottom="f8",
    side="f8",
    radio_range="f8",
    epoch="f8",
    traffic_key="u8",
    fewest_packets="i8",
    packet_rate="f8",  # the sensors' mean
    packet_time="f8",  # seconds to upload one
    sense_energy="f8",
    send_energy="f8",
    amplifier_energy="f8",
    multipath_energy="f8",
    receive_energy="f8",
    message_energy="f8",
    buffer_capacity="f8",
    backlog_capacity="f8",
    release_factor="f8",
    request_below="f8",
    dead_below="f8",
    modes="(8,)f8",  # room for `parts.MAX_MODES`
    mode_count="i8",
    mode_band="f8",
    stand_in_charge="f8",
    charger_capacity="f8",
    charge_power="f8",  # that arrives where a charger stands
    efficiency="f8",
    spending_power="f8",  # that it spends on that
    charge_range="f8",
    falloff="f8",
    speed="f8",
    move_energy="f8",
    docking_time="f8",
    wait_unit="f8",
    metre_time="f8",  # seconds to drive a metre, and those of charging that would cost the score as much
    interference_radius="f8",
    refill_power="f8",
    least_refill="f8",
    reserve="f8",  # joules below which a charger might fail to cross the field, fill a sensor and come back
    ample="f8",  # joules with which a charger, wherever it is, can reach any node, give it a twentieth and dock
    station_move_energy="f8",
    courier_period="f8",
    courier_speed="f8",
    service_points="f8",  # per second of one sensor's service
    travel_points="f8",  # per metre
    latency_points="f8",  # per second of one packet's waiting
    duty_rule="i8",
    task_share="f8",
    wireless_income="f8",  # watts that the chargers can promise each sensor
    mode_key="u8",
    least_load="f8",  # among sleepers a load can round to below zero; the released envs keep their rounding
)

STATE = record_type(
    time="f8",
    hour="i8",
    epoch="i8",
    alarm="f8",  # no node is due before this
    month="i8",
    stations_month="i8",  # lags behind while moving them would strand a charger
    deciding="i8",
    terminated="?",
    restless="i8",  # 1 more than the node whose endless events have stopped the episode, or 0
    first_death="f8",
    handovers="i8",
    orders="i8",
    scripted_orders="i8",  # those that a view gave by itself
    masked_orders="i8",
    dead="i8",  # sensors
    charges="i8",
    closed_requests="i8",
    request_time="f8",  # that those waited
    rerouted="?",  # since the targets were last looked at
    uncovered="i8",  # targets
    uncovered_time="f8",
    first_loss="f8",  # of a target
    mean_charge="f8",  # of the sensors, when the epoch began
    demand="f8",  # watts that the chargers would have to give to keep every sensor alive, at mean traffic
    # The present rates of the score's three integrals, and the integrals.
    serving="f8",
    moving="i8",
    waiting="f8",
    inflow="f8",
    served_time="f8",
    distance="f8",
    waiting_time="f8",
    # Joules.
    initial="f8",
    harvested="f8",
    charged="f8",
    consumed="f8",
    spilled="f8",
    control="f8",  # the part of `consumed` that went on messages
    # Packets.
    generated="f8",
    unrouted="f8",
    overflowed="f8",
    delivered="f8",
    # The courier: on its way from (x, y), which it leaves at `departs`, to node `stop` or to the first station.
    courier_x="f8",
    courier_y="f8",
    courier_departs="f8",
    courier_due="f8",
    courier_stop="i8",
    courier_round_start="f8",
    courier_cargo="f8",
    courier_distance="f8",
)


class World(NamedTuple):
    rules: Records  # one row
    state: Records  # one row
    nodes: Records
    chargers: Records
    stations: Records
    weather: Records
    poisson: Records
    places: Records  # month by node, then station
    targets: Records
    links: NDArray[np.int32]
    queue: NDArray[np.int32]  # scratch, one place per node and one to spare


def blank_nodes(count: int) -> Records:
    """Aligned to cache lines."""
    memory = np.zeros(count * NODE.itemsize + CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % CACHE_LINE :][: count * NODE.itemsize].view(NODE)


def restore_dtype(array: NDArray[Any]) -> NDArray[Any]:
    """numba recognises a record type by identity, and is several times slower to call with an unpickled equal."""
    return next((array.view(dtype) for dtype in _RECORD_TYPES if dtype == array.dtype), array)
