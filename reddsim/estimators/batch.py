"""One estimator on each replicate of a survey file."""

import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite, nan
from typing import Any

from reddsim.estimators.estimate import Estimate, EstimationError
from reddsim.estimators.loading import replicate_rows
from reddsim.io.tables import Table


def fit_each(
    estimator: Callable[..., Estimate], table: Table, options: Mapping[str, Any]
) -> Iterator[tuple[int | str, Estimate | EstimationError]]:
    """Each replicate's label, with its estimate or the reason why it has none."""
    for label, positions in replicate_rows(table).items():
        # Without `whole`, or every replicate would scan the entire file for its spelling.
        own = replace(
            table,
            rows=[table.rows[n] for n in positions],
            row_numbers=[table.row_numbers[n] for n in positions],
            whole=None,
        )
        name = int(label) if label.isdecimal() else label
        try:
            yield name, estimator(own, **options)
        except EstimationError as error:
            yield name, error


def summarise(
    fits: Sequence[tuple[int | str, Estimate | EstimationError]], names: Sequence[str]
) -> dict[str, Any]:
    """The mean and spread of the named values, and a flat record of every replicate."""
    good = [fit for _, fit in fits if isinstance(fit, Estimate)]
    spread = {}
    for name in names:
        found = [v for fit in good if isfinite(v := fit.values.get(name, nan))]
        if found:
            sd = statistics.stdev(found) if len(found) > 1 else nan
            spread[name] = {"mean": statistics.fmean(found), "sd": sd, "replicates": len(found)}
    notes = Counter(note for fit in good for note in fit.notes)
    return {
        "method": good[0].method,
        "fitted": len(good),
        "failed": len(fits) - len(good),
        "warned": sum(bool(fit.warnings) for fit in good),
        "summary": spread,
        "replicates": [
            {"replicate": label, **fit.values, "warnings": fit.warnings, "error": None}
            if isinstance(fit, Estimate)
            else {"replicate": label, "warnings": [], "error": str(fit)}
            for label, fit in fits
        ],
        "notes": [
            note if count == len(good) else f"{note} (In {count:,} of the replicates.)"
            for note, count in notes.most_common(10)
        ],
    }
