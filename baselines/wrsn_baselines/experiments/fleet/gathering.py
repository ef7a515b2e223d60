"""The dedicated data vehicle against a static sink and a combined vehicle (Sections 7.2.5-6; Figs. 13 and 14b)."""

import math
from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.fleet.network import CLUSTERS, FULL_FLEET, Episode, adaptive, paper_scenario, watch
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import COLOURS, new_figure, save
from wrsn_gym.theory.clusters import latency_bound
from wrsn_gym.units import MINUTE

PAPER_DELAYS = {15: 27, 20: 30, 30: 34}  # minutes, by the courier's period in minutes
SCHEMES = ("dedicated", "static-sink", "combined-vehicle")
SMALL_FLEETS = (1, 2, 3)  # those of Fig. 13b, none of which can sustain the network
FLEETS = (*SMALL_FLEETS, FULL_FLEET)

Schemes = dict[tuple[str, int], list[Episode]]  # by scheme and number of chargers, one for each seed


def run(out: Path, seeds: range, days: float) -> list[Claim]:
    def episodes(scheme: str, fleet: int, period: int = 30) -> list[Episode]:
        scenario = paper_scenario(scheme, chargers=fleet, days=days, courier={"period": period * MINUTE})
        return [watch(adaptive(), scenario, seed) for seed in seeds]

    schemes = {(scheme, fleet): episodes(scheme, fleet) for scheme in SCHEMES for fleet in FLEETS}
    periods = {period: episodes("dedicated", FULL_FLEET, period) for period in (15, 20)}
    periods[30] = schemes["dedicated", FULL_FLEET]
    _draw_latency(out / "fig13-latency.png", periods, schemes)
    _draw_cost(out / "fig14b-cost.png", schemes)
    return [*_period_claims(periods), *_scheme_claims(schemes)]


def _period_claims(periods: dict[int, list[Episode]]) -> list[Claim]:
    shares = [_delays(periods[period]) / _bound_minutes(period) for period in periods]
    return [
        *(
            Claim(f"Packet latency, courier every {period} min", delay, _delays(periods[period]), "min")
            for period, delay in PAPER_DELAYS.items()
        ),
        Claim("Latency over Lemma 2's bound, worst period", (-math.inf, 1), np.max(shares, axis=0)),
    ]


def _scheme_claims(schemes: Schemes) -> list[Claim]:
    def slower(fleet: int) -> Floats:
        return _delays(schemes["combined-vehicle", fleet]) / _delays(schemes["dedicated", fleet])

    pairs = list(zip(schemes["static-sink", FULL_FLEET], schemes["dedicated", FULL_FLEET], strict=True))
    cost = np.array([_cost(static) / _cost(ours) for static, ours in pairs])
    delivered = np.array([static.delivered / ours.delivered for static, ours in pairs])
    small = np.mean([slower(fleet) for fleet in SMALL_FLEETS], axis=0)
    return [
        Claim("Combined vehicle's latency over dedicated, fleets of 1 to 3", 100, small, "times", no_effect=1),
        Claim("The same with a fleet of 5", 100, slower(FULL_FLEET), "times", no_effect=1),
        Claim("Static sink's extra vehicle energy, fleet of 5", 30, 100 * (cost - 1), "%", no_effect=0),
        Claim("The same per packet delivered", 30, 100 * (cost / delivered - 1), "%", no_effect=0),
    ]


def _delays(episodes: list[Episode]) -> Floats:
    return np.array([episode.delay_minutes for episode in episodes])


def _cost(episode: Episode) -> float:
    return episode.charged + episode.charger_driving + episode.courier_driving


def _bound_minutes(period: int) -> float:
    return latency_bound(paper_scenario(courier={"period": period * MINUTE}), CLUSTERS) / MINUTE


def _draw_latency(path: Path, periods: dict[int, list[Episode]], schemes: Schemes) -> None:
    figure, (over_time, by_scheme) = new_figure(columns=2)
    for (period, (first, *_)), colour in zip(periods.items(), COLOURS, strict=False):
        over_time.plot(first.days, first.waiting_minutes, color=colour, linewidth=1, label=f"every {period} min")
        over_time.axhline(_bound_minutes(period), color=colour, linestyle="--", linewidth=1)
    over_time.set(title="5 chargers, first seed; dashed: Lemma 2", xlabel="day", ylabel="latency (min)", yscale="log")
    over_time.set_ylim(bottom=5)
    over_time.legend(loc="lower center", ncols=3, fontsize="small", frameon=False, columnspacing=1)
    for shift, scheme in enumerate(SCHEMES, -1):
        delays = [_delays(schemes[scheme, fleet]).mean() for fleet in FLEETS]
        by_scheme.bar(np.arange(len(FLEETS)) + shift / 4, delays, width=0.25, label=scheme)
    by_scheme.set(xlabel="chargers", ylabel="latency (min)", yscale="log", ylim=(1, None))
    by_scheme.set_xticks(range(len(FLEETS)), FLEETS)
    by_scheme.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize="small", frameon=False)
    save(figure, path)


def _draw_cost(path: Path, schemes: Schemes) -> None:
    figure, (axes,) = new_figure()
    for shift, scheme in enumerate(SCHEMES, -1):
        joules = [[(episode.charged, _cost(episode)) for episode in schemes[scheme, fleet]] for fleet in FLEETS]
        (charged, total), places = np.mean(joules, axis=1).T / 1e6, np.arange(len(FLEETS)) + shift / 4
        axes.bar(places, charged, width=0.25, label=scheme)
        axes.bar(places, total - charged, width=0.25, bottom=charged, color="black")
    axes.set(title="black: moving energy", xlabel="chargers", ylabel="vehicle energy (MJ)")
    axes.set_xticks(range(len(FLEETS)), FLEETS)
    axes.legend()
    save(figure, path)
