"""Wang, Li, Yang and Ye: Combining Solar Energy Harvesting with Wireless Charging."""

import csv
from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.hybrid import balance, network, placement, tours, year
from wrsn_gym.evaluation.statistics import estimate
from wrsn_gym.figures import new_figure, save


def run(out: Path, quick: bool) -> list[Claim]:
    """Besides the figures, measurements.csv holds what the paper gives no number for."""
    fields = [placement.Field.from_seed(seed) for seed in range(10 if quick else 50)]
    figure, panels = new_figure(2, 2)
    claims = [
        *placement.negotiation_claims(fields),
        *placement.weiszfeld_claims(fields, panels[0]),
        *tours.head_tour_claims(fields, panels[1]),
        *tours.mixed_tour_claims(fields, panels[2]),
        *tours.time_assignment_claims(range(10 if quick else 100), panels[3]),
    ]
    save(figure, out / "fig6_algorithms.png")
    tours.draw_example(fields[0], out / "fig5_example.png")
    claims += balance.balance_claims(out / "fig3_balance.png")

    runs = network.simulate_all(range(1 if quick else 3), days=20 if quick else 90)
    grid = network.simulate_grid(range(1 if quick else 3), days=10 if quick else 30)
    claims += network.dead_claims(runs) + network.cost_claims(runs, grid)
    network.draw_dead(runs, out / "fig7_nonfunctional.png")
    network.draw_costs(runs, grid, out / "fig8_cost.png")
    network.draw_outages(runs, out / "fig10_interruption.png")

    years = [network.simulate_setup(year.SETUP, seed, days=365) for seed in range(1 if quick else 3)]
    claims += year.year_claims(years)
    year.draw_year(years[0], out / "fig9_year.png")

    measurements = placement.measurements(fields) | year.measurements(years) | network.measurements(runs)
    with (out / "measurements.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(name, estimate(values).text(".4g"), np.size(values)) for name, values in measurements.items()]
        csv.writer(file, lineterminator="\n").writerows([("quantity", "measured", "seeds"), *rows])
    return claims
