"""Make the figure and tables of food-web.md: python docs/food_web_figure.py."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import reddsim
from reddsim.viz import style

FEMALES = (0, 100, 200, 400, 700, 1000, 1500, 2000, 3000, 4000)
WASHOUTS = (0.0, 0.1, 0.5, 0.9, 1.0)
REPLICATES = 10
CASES: dict[str, dict[str, Any]] = {
    "Random siting": {},
    "Territorial siting": {"spawners.chinook.site": {"rule": "territorial", "territory_m2": 20}},
    "Ivan's fixed 0.5%": {"fate.eggs": "fixed"},
}


def means(case: str, females: int, washout: float = 0.5) -> dict[str, Any]:
    """Bigelow Creek with females that live, and so may guard, for 14 days."""
    settings = {
        "spawners.chinook.females": females,
        "spawners.chinook.stream_life_days": 14,
        "fate.drift.washout_per_day": washout,
    }
    scenario = reddsim.load("bigelow", settings | CASES[case])
    fates = [reddsim.simulate(scenario, 1, replicate=n).summary["fate"] for n in range(REPLICATES)]
    return {
        "case": case,
        "females": females,
        "washout": washout,
        "loose_kg": np.mean([fate["drift"]["entered"]["mass_g"] for fate in fates]) / 1000,
        "eaten_kg": np.mean([fate["drift"]["eaten"]["mass_g"] for fate in fates]) / 1000,
        "weight_g": np.mean([fate["weight_g"] for fate in fates]),
    }


def main() -> None:
    density = pd.DataFrame([means(case, females) for case in CASES for females in FEMALES])
    washout = pd.DataFrame([means(case, 400, share) for case in CASES for share in WASHOUTS])
    print(
        density.round(2).to_string(index=False), washout.round(2).to_string(index=False), sep="\n"
    )

    figure = style.new_figure(3.6, 10)
    eggs, growth, sensitivity = figure.subplots(1, 3)
    for index, case in enumerate(CASES):
        look = {"color": style.PALETTE[index], "marker": "os^"[index], "markersize": 4}
        rows = density[density["case"] == case]
        spawned = rows[rows["females"] > 0]
        eggs.plot(spawned["females"], spawned["loose_kg"], label=case, **look)
        growth.plot(rows["females"], rows["weight_g"], **look)
        rows = washout[washout["case"] == case]
        sensitivity.plot(rows["washout"], rows["weight_g"], **look)
    across, weight = "Chinook females on the hectare", "Steelhead on 31 December (g)"
    eggs.set(xlabel=across, ylabel="Eggs available (kg)", yscale="log")
    growth.set(xlabel=across, ylabel=weight, ylim=(0, None))
    sensitivity.set(xlabel="Share washed out a day (400 females)", ylabel=weight)
    sensitivity.set_ylim(growth.get_ylim())
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    style.save(figure, Path(__file__).parent / "images" / "food-web.png")


if __name__ == "__main__":
    main()
