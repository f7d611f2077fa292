"""What surveying adds to the time of a season, and whether memory grows with the replicates.

Run with `python benchmarks/surveys.py`.
"""

import sys
import tempfile
import tracemalloc
from pathlib import Path

from timing import best_times, report

import reddsim
from reddsim.experiments.surveying import write_surveys

SEASONS = 1000
MOST_TIMES_AS_LONG = 3
FEW, MANY = 50, 1000
MOST_GROWTH = 1.1


def peak_bytes(scenario: reddsim.Scenario, replicates: int) -> int:
    """The most memory held at once while `reddsim survey` fills a folder, arrays included."""
    with tempfile.TemporaryDirectory() as folder:
        tracemalloc.start()
        write_surveys(scenario, replicates, Path(folder), None)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak


def main() -> bool:
    """Print both measures; True if both targets are met."""
    alone = reddsim.load("harris-1960")
    surveyed = alone.with_values({"survey.counts": {}, "survey.egg_samples.units": 75})

    def seasons() -> None:
        for replicate in range(SEASONS):
            reddsim.simulate(alone, replicate=replicate)

    def surveys() -> None:
        for replicate in range(SEASONS):
            reddsim.survey(surveyed, replicate=replicate)

    seconds = best_times({"seasons alone": seasons, "with surveys": surveys}, rounds=2)
    quick = report(seconds, "seasons alone", {"with surveys": round(1 / MOST_TIMES_AS_LONG, 4)})
    times = seconds["with surveys"] / seconds["seasons alone"]
    print(f"Surveyed seasons take {times:.2f} times as long.")

    peak_bytes(surveyed, 2)  # imports and caches
    few, many = (peak_bytes(surveyed, count) for count in (FEW, MANY))
    flat = many <= MOST_GROWTH * few
    print(
        f"Peak memory: {few / 1e6:.2f} MB for {FEW} replicates, {many / 1e6:.2f} MB for {MANY:,}; "
        f"at most {MOST_GROWTH} times: {'met' if flat else 'MISSED'}"
    )
    return quick and flat


if __name__ == "__main__":
    sys.exit(not main())
