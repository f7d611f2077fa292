"""Time harris-1962 beside a plain Mesa model and a bare compiled loop.

Run `python benchmarks/season.py`. It exits with 1 if a target is missed.
"""

import sys
from collections.abc import Callable

import numba
import numpy as np
import plain_mesa
from numpy.typing import NDArray
from timing import best_times, report

import reddsim
from reddsim import theory

SEED = 1
BASELINE = "plain Mesa with NumPy indexing"
TARGETS = {"simulate": 20, "ReddModel": 1}
# One season's S has a standard deviation near 0.2% here.
TOLERANCE_IN_S = 0.01


@numba.njit
def _stamp(owner: NDArray, sites: NDArray, rows: NDArray, columns: NDArray) -> None:
    height, width = owner.shape
    for female in range(len(sites)):
        for cell in range(len(rows)):
            # A negative index wraps by itself.
            row = sites[female, 0] + rows[cell]
            column = sites[female, 1] + columns[cell]
            row -= height * (row >= height)
            column -= width * (column >= width)
            owner[row, column] = female + 1


def bare_loop() -> float:
    """The floor: stamp the footprints and keep no ledger."""
    owner = np.zeros(plain_mesa.SHAPE, dtype=np.int32)
    sites = np.random.default_rng(SEED).integers(plain_mesa.SHAPE, size=(plain_mesa.FEMALES, 2))
    _stamp(owner, sites, *plain_mesa.round_footprint(plain_mesa.REDD_CELLS))
    return np.count_nonzero(owner) / plain_mesa.REDD_CELLS


def main() -> int:
    scenario = reddsim.load("harris-1962")

    def with_tables() -> float:
        result = reddsim.simulate(scenario, SEED)
        assert result.females["surviving"].sum() == result.daily["in_gravel"].iloc[-1]
        return result.summary["safe_females"]

    def with_agents() -> float:
        model = reddsim.ReddModel(scenario, rng=SEED)
        while model.running:
            model.step()
        return model.result().summary["safe_females"]

    jobs: dict[str, Callable[[], float]] = {
        BASELINE: lambda: plain_mesa.safe_females(SEED),
        "ReddModel": with_agents,
        "simulate": lambda: reddsim.simulate(scenario, SEED).summary["safe_females"],
        "simulate, with both tables": with_tables,
        "bare compiled stamping": bare_loop,
    }
    capacity = np.prod(plain_mesa.SHAPE) / plain_mesa.REDD_CELLS
    expected = theory.safe_females_finite(plain_mesa.FEMALES, capacity)
    for name, job in jobs.items():
        safe = job()
        if abs(safe / expected - 1) > TOLERANCE_IN_S:
            sys.exit(f"{name} gave S = {safe:,.0f}, not {expected:,.0f}, so it was not timed.")
    print(f"harris-1962: {plain_mesa.FEMALES:,} females, 10 cm cells, even eggs.")
    print(f"Every version gives S within {TOLERANCE_IN_S:.0%} of the exact {expected:,.0f}.\n")
    return 0 if report(best_times(jobs), BASELINE, TARGETS) else 1


if __name__ == "__main__":
    sys.exit(main())
