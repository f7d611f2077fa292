"""The [spawners.NAME] tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from reddsim.limits import MAX_FECUNDITY, MAX_FEMALES, MAX_SEASON_DAYS, MAX_STREAM_LIFE_DAYS
from reddsim.scenario.fields import (
    Count,
    Date,
    InputFile,
    NonNegative,
    Number,
    Positive,
    Settings,
    Share,
    Switch,
    Text,
    Trait,
    between,
    mean_of,
)

Females = Annotated[Count, Field(le=MAX_FEMALES)]


class Arrival(Settings):
    """When females reach the bed: by a curve, by daily counts or by a weir file."""

    start: Date | None = None
    """First day of a curve or of `counts`."""
    days: Annotated[Count, Field(ge=1, le=MAX_SEASON_DAYS)] | None = None
    """Length of a curve."""
    shape: Literal["normal", "uniform"] | None = None
    """Shape of a curve. `normal`, the default, spans three standard deviations each way."""
    counts: tuple[Females, ...] | None = None
    """Females arriving on each day from `start`."""
    file: InputFile | None = None
    """A table of dates and fish counted."""
    female_share: Share | None = None
    """Share of the fish counted that are females. A file needs it; 1 if it counts only females."""
    scale: Switch = False
    """Take only the timing from `counts` or `file`, and the number from `females`."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [key for key in ("days", "counts", "file") if getattr(self, key) is not None]
        if len(forms) != 1:
            raise ValueError("give exactly one of: start and days; start and counts; file")
        if self.file is None and self.start is None:
            raise ValueError(f"{forms[0]} needs a start date, such as start = 1960-09-01")
        if self.file is not None and self.start is not None:
            raise ValueError("a file holds its own dates, so remove start")
        if self.file is not None and self.female_share is None:
            raise ValueError(
                "say which share of the fish counted are females: female_share = 0.5 if the "
                "file counts both sexes, 1 if it counts only females"
            )
        if self.counts is not None and not 1 <= len(self.counts) <= MAX_SEASON_DAYS:
            raise ValueError(f"counts must list from 1 to {MAX_SEASON_DAYS} days")
        if self.days is None and self.shape is not None:
            raise ValueError(f"shape belongs to a curve, so remove it or {forms[0]}")
        if self.days is not None:
            if self.female_share is not None:
                raise ValueError("female_share belongs to counts or a file, so remove it")
            object.__setattr__(self, "shape", self.shape or "normal")
        return self


class Redd(Settings):
    """The nest, and what digging it does."""

    area_m2: Annotated[Trait, between(1e-4, 1e4)]
    """Area dug. The species gives the default."""
    aspect: Annotated[Number, Field(ge=1, le=10)] = 1.0
    """Length ÷ width: 1 is round, more is an ellipse."""
    angle_deg: Annotated[Number, Field(ge=-360, le=360)] = 0.0
    """Direction of the long axis and of the territory's offset, anticlockwise from x."""
    eggs: Literal["uniform", "pockets"] = "uniform"
    """Eggs lie evenly over the redd, or in pockets placed at random within it."""
    pockets: Annotated[Count, Field(ge=1, le=50)] = 4
    """Pockets in a redd (assumed)."""
    pocket_area_m2: Annotated[Positive, Field(le=1e4)] = 0.02
    """Area of a pocket (assumed), rounded to whole cells; at least one, at most the redd."""
    displaces: Share = 1.0
    """Chance that a dig removes an egg within its reach."""


class Site(Settings):
    """How a female picks her site, and how she defends it."""

    rule: Literal["random", "territorial"] = "random"
    """A `territorial` female guards her site, and no newcomer's redd may touch her territory."""
    guard_days: Annotated[NonNegative, Field(le=1e6)] | None = None
    """Days she guards, counting the day she spawns. By default, and at most, while she lives."""
    territory_m2: Annotated[NonNegative, Field(le=1e6)] | None = None
    """Area she guards, in the shape of her redd. By default, the redd itself."""
    territory_offset_m: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0
    """Distance from her redd's centre to her territory's, along `redd.angle_deg`."""
    territory_shrink: Share = 0.0
    """Share of her territory that she gives up on a full bed."""
    search_tries: Annotated[Count, Field(ge=1, le=10_000)] | None = None
    """Sites she looks at each day. By default she finds a free one if there is any."""
    old_redd_preference: NonNegative = 1.0
    """Weight of a site on an earlier redd, against 1 for undug gravel: 0, or 0.01 to 100."""

    @field_validator("old_redd_preference")
    @classmethod
    def _moderate(cls, value: float) -> float:
        if value and not 0.01 <= value <= 100:
            raise ValueError(f"must be 0 or from 0.01 to 100, not {value:g}")
        return value


class Group(Settings):
    """One group of spawners."""

    species: Text | None = None
    """The species that gives default sizes and timings. By default, the group's name."""
    females: Females | None = None
    """Number of females. Left out when `counts` or a file give it."""
    fecundity: Annotated[Trait, between(1, MAX_FECUNDITY)]
    """Eggs a female carries. The species gives the default."""
    stream_life_days: Annotated[Trait, between(1, MAX_STREAM_LIFE_DAYS)]
    """Days she is alive on the bed, counting the day she arrives. The species gives the default."""
    arrival: Arrival
    """The species gives a default curve."""
    redd: Redd
    site: Site = Site()

    @property
    def mean_redd_m2(self) -> float:
        """The mean redd area asked for."""
        return mean_of(self.redd.area_m2)

    @model_validator(mode="after")
    def _has_a_number(self) -> Self:
        if self.females is None and (self.arrival.days is not None or self.arrival.scale):
            raise ValueError("give the number of females, such as females = 1000")
        return self
