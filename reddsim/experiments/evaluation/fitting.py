"""One estimator on one data set: whatever it returns or raises becomes a `Fit`."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from reddsim.errors import InputError, suggest
from reddsim.estimators import Estimate, EstimationError

Tables = Mapping[str, pd.DataFrame]
# What NumPy and SciPy raise on awkward data. Anything else is a slip in the user's function.
_DATA_ERRORS = (ArithmeticError, IndexError, RuntimeError, ValueError)
_NOTHING = (math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class Fit:
    """For each quantity, the estimate and its limits; or else why there are none."""

    values: dict[str, tuple[float, float, float]]
    warnings: list[str] = field(default_factory=list)
    failure: str = ""


@dataclass(frozen=True)
class Method:
    """An estimator, the table that it reads and the truths that it aims at."""

    label: str
    function: Callable[[Any], Any]
    table: str | None
    """None hands it every table, as a dict."""
    aims: Mapping[str, str]
    """For each quantity that it returns, the key of the truth."""
    built_in: bool = False

    def fit(self, tables: Tables) -> Fit:
        """Run the estimator. Trouble that the data could cause is recorded, not raised."""
        data = self._data(tables)
        failures = (EstimationError,) if self.built_in else _DATA_ERRORS
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                answer = self.function(data)
            except failures as error:
                return Fit(dict.fromkeys(self.aims, _NOTHING), failure=_reason(error))
            except InputError as error:
                cause = str(error).replace("data: ", f"in the simulated {self.table}, ", 1)
                raise InputError(f"{self.label}: {cause}") from None
        doubts = [str(warning.message) for warning in caught]
        if isinstance(answer, Estimate):
            doubts, answer = [*answer.warnings, *doubts], answer.values
        return Fit(self._values(answer), list(dict.fromkeys(doubts)))

    def _data(self, tables: Tables) -> Any:
        """Copies, so that an estimator that edits its data cannot spoil the next one's."""
        if self.table is None:
            return {name: table.copy() for name, table in tables.items()}
        if self.table not in tables:
            raise InputError(
                f'{self.label}: the survey has no table "{self.table}". '
                + suggest(self.table, tables)
            )
        return tables[self.table].copy()

    def _values(self, answer: Any) -> dict[str, tuple[float, float, float]]:
        if answer is None:
            return dict.fromkeys(self.aims, _NOTHING)
        if isinstance(answer, pd.Series) and any(name in answer for name in self.aims):
            answer = answer.to_dict()
        if isinstance(answer, Mapping):
            return {name: self._triple(self._entry(answer, name)) for name in self.aims}
        if len(self.aims) > 1:
            names = ", ".join(self.aims)
            raise InputError(f"{self.label} aims at {names}, so it must return a dict of them.")
        return dict.fromkeys(self.aims, self._triple(answer))

    def _entry(self, answer: Mapping[str, Any], name: str) -> Any:
        if name not in answer:
            raise InputError(
                f'{self.label} returned no "{name}". {suggest(name, map(str, answer))} '
                f'To pair different names, write truth={{"its name": "{self.aims[name]}"}}.'
            )
        if isinstance(value := answer[name], tuple | list):
            return value
        return value, answer.get(f"{name}_low"), answer.get(f"{name}_high")

    def _triple(self, answer: Any) -> tuple[float, float, float]:
        if isinstance(answer, np.ndarray):
            answer = answer.tolist()
        parts = answer if isinstance(answer, tuple | list) else (answer, None, None)
        if len(parts) != 3 or not all(part is None or isinstance(part, Real) for part in parts):
            raise InputError(
                f"{self.label} must return a number, (value, low, high), a dict or an Estimate; "
                f"got {answer!r:.80}."
            )
        value, low, high = (math.nan if part is None else float(part) for part in parts)
        if low > high:
            raise InputError(
                f"{self.label} gave a lower limit of {low:g}, above its upper limit of {high:g}. "
                "The order is (value, low, high)."
            )
        return value, low, high


def _reason(error: Exception) -> str:
    if isinstance(error, EstimationError):
        return str(error).removeprefix("data: ") or "no reason given"
    return f"{type(error).__name__}: {error}"
