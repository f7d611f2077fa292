"""A year of the food web beside a season of harris-1962: python benchmarks/food_web.py."""

import datetime as dt
import sys

import numpy as np
from timing import best_times, report

import reddsim
from reddsim.fate.inputs import SalmonDays
from reddsim.fate.web import run_web
from reddsim.randomness import Streams

BASELINE = "harris-1962 season"
WEB = "food web, 365 days, with and without salmon"


def main() -> int:
    harris = reddsim.load("harris-1962")
    bigelow = reddsim.load("bigelow", {"fate.end": dt.date(2006, 3, 20)})
    females = np.full((50, 1), 8.0)
    eggs, none = 6470 * females, 0 * females
    salmon = SalmonDays(dt.date(2005, 9, 17), 10_000.0, eggs, 0.095 * eggs, none, females, none)

    year = run_web(bigelow, salmon, Streams(1))
    if len(year.daily["date"]) != 365 or year.summary["status"] != "alive":
        sys.exit("The young fish did not live for a year, so the food web was not timed.")
    jobs = {
        BASELINE: lambda: reddsim.simulate(harris, 1).summary,
        WEB: lambda: run_web(bigelow, salmon, Streams(1)),
        "bigelow: season, gravel and web": lambda: reddsim.simulate(bigelow, 1).summary,
    }
    return 0 if report(best_times(jobs), BASELINE, {WEB: 1.0}) else 1


if __name__ == "__main__":
    sys.exit(main())
