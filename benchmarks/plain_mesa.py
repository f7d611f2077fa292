"""The yardstick: Harris River in 1962 as a competent Mesa user would write it, without reddsim.

The footprint is worked out once, a dig is one NumPy read and one write, and only living females
are agents. It keeps less than reddsim does: no whole eggs, and no dates for a female's losses.
"""

import mesa
import numpy as np
from numpy.typing import NDArray

FEMALES = 20_107
FECUNDITY = 1700
STREAM_LIFE_DAYS = 10.8
RUN_DAYS = 30
SHAPE = (200, 3046)  # 20 m by 304.6 m in 10 cm cells
REDD_CELLS = 94
EMPTY = 0


def round_footprint(cells: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Row and column offsets of the cells nearest to a centre, row by row."""
    reach = int(np.sqrt(cells))
    rows, columns = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    nearest = np.sort(np.argsort(rows**2 + columns**2, kind="stable")[:cells])
    return rows[nearest], columns[nearest]


class Female(mesa.Agent):
    def __init__(self, model: "Stream") -> None:
        super().__init__(model)
        self.days_left = int(STREAM_LIFE_DAYS + self.random.random())
        self.site: tuple[int, int] | None = None

    def step(self) -> None:
        if self.site is None:
            self.site = (self.random.randrange(SHAPE[0]), self.random.randrange(SHAPE[1]))
            self.model.dig(self.unique_id, *self.site)
        self.days_left -= 1
        if self.days_left == 0:
            self.remove()


class Stream(mesa.Model):
    def __init__(self, seed: int) -> None:
        super().__init__(rng=seed)
        self.owner = np.full(SHAPE, EMPTY, dtype=np.int32)
        self.rows, self.columns = round_footprint(REDD_CELLS)
        days = self.rng.normal(RUN_DAYS / 2, RUN_DAYS / 6, FEMALES).clip(0, RUN_DAYS - 1)
        self.arrivals = np.bincount(days.astype(int), minlength=RUN_DAYS)
        self.day = 0
        self.displaced = 0.0
        self.datacollector = mesa.DataCollector(
            {"alive": lambda model: len(model.agents), "displaced": "displaced"}
        )

    def dig(self, female: int, row: int, column: int) -> None:
        cells = (self.rows + row) % SHAPE[0], (self.columns + column) % SHAPE[1]
        self.displaced += np.count_nonzero(self.owner[cells]) * FECUNDITY / REDD_CELLS
        self.owner[cells] = female

    def step(self) -> None:
        self.displaced = 0.0
        if self.day < RUN_DAYS:
            Female.create_agents(self, int(self.arrivals[self.day]))
        self.agents.shuffle_do("step")
        self.datacollector.collect(self)
        self.day += 1
        self.running = self.day < RUN_DAYS or len(self.agents) > 0


def safe_females(seed: int) -> float:
    """Run a season and return S, from each female's share of eggs kept."""
    stream = Stream(seed)
    while stream.running:
        stream.step()
    kept = np.bincount(stream.owner.ravel())[EMPTY + 1 :] / REDD_CELLS
    return float(kept.sum())
