"""The [water] table."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from reddsim.io.tables.quantities import FLOW, TEMPERATURE
from reddsim.io.tables.units import unit_named
from reddsim.scenario.fields import (
    AS_NUMBER,
    AS_TABLE,
    Count,
    Date,
    NonNegative,
    Number,
    Settings,
    Text,
)
from reddsim.scenario.tables import TableFile

QUANTITIES = {"temperature_c": TEMPERATURE, "flow_m3s": FLOW}


class Series(TableFile):
    """A value for each day: from a file, from a yearly sine wave, or between dated points."""

    unit: Text | None = None
    """The file's unit: C, F or K; m3/s, cfs, kcfs or L/s. By default, the column's or the key's."""
    max_gap_days: Annotated[Count, Field(le=366)] | None = None
    """The longest gap in a file that is filled by a straight line. By default, 3."""
    mean: Number | None = None
    """The mean of a sine wave over the year."""
    amplitude: NonNegative | None = None
    """How far the wave rises above its mean."""
    peak_day: Annotated[Number, Field(ge=1, le=366)] | None = None
    """The day of the year on which the wave peaks: 213 is 1 August."""
    dates: tuple[Date, ...] | None = None
    """The dates of `values`, in order. They must span the days that are needed."""
    values: tuple[Number, ...] | None = None
    """A value for each of `dates`. Days between them lie on straight lines."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.only_with_file("unit", "max_gap_days")
        forms = [["file"], ["mean", "amplitude", "peak_day"], ["dates", "values"]]
        given = [keys for keys in forms if any(getattr(self, key) is not None for key in keys)]
        if len(given) != 1:
            raise ValueError(
                "give exactly one of: a number; file; mean, amplitude and peak_day; "
                "dates and values"
            )
        if lacking := [key for key in given[0] if getattr(self, key) is None]:
            raise ValueError(f"{', '.join(given[0])} go together, so add {' and '.join(lacking)}")
        if self.dates is not None and self.values is not None:
            if len(self.dates) != len(self.values) or len(self.dates) < 2:
                raise ValueError(
                    f"give two or more dates and a value for each, not {len(self.dates)} dates "
                    f"and {len(self.values)} values"
                )
            for earlier, later in pairwise(self.dates):
                if later <= earlier:
                    raise ValueError(f"dates must rise, but {later} follows {earlier}")
        return self


def _form(value: Any) -> str:
    return AS_TABLE if isinstance(value, dict | Settings | str | Path) else AS_NUMBER


Daily = Annotated[
    Annotated[Number, Tag(AS_NUMBER)] | Annotated[Series, Tag(AS_TABLE)], Discriminator(_form)
]


class Water(Settings):
    """The stream's temperature and flow. Each is a number, a file's name or a table."""

    temperature_c: Daily | None = None
    """Daily mean water temperature, from −3 to 35 °C."""
    flow_m3s: Daily | None = None
    """Daily mean discharge."""

    @field_validator("temperature_c", "flow_m3s")
    @classmethod
    def _plausible(cls, given: float | Series | None, info: ValidationInfo) -> Any:
        quantity = QUANTITIES[str(info.field_name)]
        values = [given] if isinstance(given, int | float) else []
        if isinstance(given, Series):
            if given.unit is not None:
                unit_named(given.unit, quantity.name)
            values = list(given.values or ())
            if given.mean is not None and given.amplitude is not None:
                values = [given.mean - given.amplitude, given.mean + given.amplitude]
        for value in values:
            if not quantity.low <= value <= quantity.high:
                raise ValueError(f"must stay {quantity.bounds}, but reaches {value:g}")
        return given
