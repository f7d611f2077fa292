"""What one field method hands back, and the errors that several of them share."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reddsim.spawning.record import Columns, SeasonRecord


@dataclass
class Findings:
    """The crew's tables, kept apart from what only the simulator knows."""

    tables: dict[str, Columns] = field(default_factory=dict)
    truth: dict[str, Any] = field(default_factory=dict)
    truth_tables: dict[str, Columns] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        """Take in another method's findings."""
        self.tables |= other.tables
        self.truth |= other.truth
        self.truth_tables |= other.truth_tables
        self.notes += other.notes


def dates_of(record: SeasonRecord, days: NDArray[Any]) -> NDArray[np.datetime64]:
    """The dates of days counted from the season's first, which a crew's may come before."""
    return np.asarray(np.datetime64(record.start, "s") + days.astype("m8[D]"))


def errors(cv: float, size: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Lognormal multipliers with a mean of 1 and this coefficient of variation."""
    variance = math.log1p(cv**2)
    return np.exp(rng.normal(-variance / 2, math.sqrt(variance), size))


def ratio(part: float, whole: float) -> float | None:
    """A quotient, or None where there is nothing to divide by."""
    return float(part / whole) if whole else None
