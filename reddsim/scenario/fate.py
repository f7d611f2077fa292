"""The [fate] table, and its tables for the drift, the stream, carcasses and invertebrates."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, Tag, field_validator, model_validator

from reddsim.scenario.consumer import Consumer
from reddsim.scenario.fields import (
    AS_NUMBER,
    AS_TABLE,
    NUMBER_OR_TABLE,
    Date,
    NonNegative,
    Positive,
    Settings,
    Share,
    Switch,
    Text,
)
from reddsim.scenario.incubation import Incubation

EnergyDensity = Annotated[Positive, Field(le=40_000)]
Load = Annotated[NonNegative, Field(le=1e12)]


class Loads(Settings):
    """Nutrients that enter from upstream on each day with any flow."""

    nitrogen_g_per_day: Load
    """Dissolved inorganic nitrogen. Bigelow Creek carries 1,900 in 0.7 m³/s."""
    phosphorus_g_per_day: Load
    """Total phosphorus. Bigelow Creek carries 850."""


class Drift(Settings):
    """Eggs that lie loose in the stream."""

    washout_per_day: Share = 0.5
    """Share of the uneaten eggs that leave each day (assumed); in the food web, none do without
    flow. It does not act on `fixed` eggs, which are the share that stays within the fish's
    reach."""
    decay_per_day: Share = 0.06
    """Share of the rest that decay each day (assumed: about as fast as carcasses)."""
    fixed_share: Share = 0.005
    """Share of the eggs released that `eggs = "fixed"` offers to fish (Ivan's estimate)."""
    fixed_decay_per_day: Share | None = None
    """Replaces `decay_per_day` for `fixed` eggs. By default it does not; Ivan's model has 0."""
    egg_mass_g: dict[Text, Annotated[Positive, Field(le=10)]] | None = None
    """Wet mass of an egg, by group: `{ pink = 0.2 }`. By default, the species'."""
    energy_j_per_g: EnergyDensity = 9250.0
    """Energy in eggs (Ivan, Table 4.1, for Chinook)."""
    nitrogen_share: Share = 0.0253
    """Nitrogen in eggs, by wet mass (assumed: as in carcasses)."""
    phosphorus_share: Share = 0.005
    """Phosphorus in eggs, by wet mass (assumed likewise)."""


class Stream(Settings):
    """The reach that the young fish live in, taken as one mixed pool."""

    area_m2: Annotated[Positive, Field(ge=1, le=1e10)] | None = None
    """The area that eggs and carcasses spread over. By default, the bed's."""
    drainage_km2: Annotated[Positive, Field(le=1e7)] = 84.8
    """Drainage area, which with flow sets the depth (Ivan, equation 4; Bigelow Creek's)."""
    residual_depth_m: Annotated[Positive, Field(ge=0.001, le=100)] = 0.05
    """Depth of the water that stays when the flow stops (assumed)."""


class Carcass(Settings):
    """Dead spawners. A group of steelhead leaves none unless `mass_kg` names it."""

    mass_kg: dict[Text, Annotated[NonNegative, Field(le=100)]] | None = None
    """Mass of a spawned-out fish, by group. By default, from its length by Ivan's relation for
    Chinook."""
    males_per_female: Annotated[NonNegative, Field(le=100)] = 1.0
    """Males that die with each female, and weigh the same (Ivan's assumption)."""
    retained_share: Share = 0.75
    """Share of carcasses that stay in the reach (Ivan's estimate)."""
    decay_rate_per_day: Annotated[NonNegative, Field(le=10)] = 0.061
    """Instantaneous rate of decay (Ivan, Table 4.1)."""
    nitrogen_share: Share = 0.0253
    """Nitrogen, by wet mass (same source)."""
    phosphorus_share: Share = 0.005
    """Phosphorus, by wet mass (same source)."""


class Invertebrates(Settings):
    """The young fish's usual food. The values are from Ivan, chapter 4."""

    capacity_g_per_m2: Annotated[Positive, Field(ge=0.001, le=1e4)] | None = None
    """Carrying capacity, wet. By default 53, 78 or 115 for low, base or high nutrients; with
    loads, it is interpolated between those by the mean concentration of phosphorus."""
    initial_share: Share = 0.5
    """Biomass on the first day, as a share of capacity."""
    growth_per_day: Annotated[NonNegative, Field(le=0.5)] = 0.0075
    """Intrinsic rate of increase, before it is scaled by temperature and nutrients."""
    grazing_per_day: Share = 0.005
    """Further growth while there are carcasses, if they are `grazed`."""
    refuge_share: Share = 0.2
    """Share of capacity that fish cannot reach."""
    drifting_share: Share = 0.1
    """Share of the rest that is in the drift, where fish feed."""
    energy_j_per_g: EnergyDensity = 3362.5
    """Energy in invertebrates."""


Nutrients = Annotated[
    Annotated[Literal["low", "base", "high"], Tag(AS_NUMBER)] | Annotated[Loads, Tag(AS_TABLE)],
    NUMBER_OR_TABLE,
]


class Fate(Settings):
    """What becomes of the eggs, in the gravel, the drift and the food web. Needs `[water]`."""

    food_web: Switch = True
    """`false` follows only the gravel and the drift, and needs no flow."""
    nutrients: Nutrients = "base"
    """Half, once or twice the concentrations of Bigelow Creek, or a table of loads."""
    eggs: Literal["simulated", "fixed", "none"] = "simulated"
    """The eggs that enter the drift: those displaced and spilled in the season, Ivan's 0.5% of
    those released, or none."""
    carcasses: Literal["nutrients", "grazed", "none"] = "nutrients"
    """Carcasses release nutrients, or do so and feed invertebrates too, or are left out."""
    start: Date | None = None
    """First day of the food web. By default, the consumer's last `spawn_day` before the salmon."""
    end: Date | None = None
    """Last day of the food web and the drift. By default 31 December, or the season's last day
    if that is later."""
    incubation: Incubation = Incubation()
    drift: Drift = Drift()
    stream: Stream = Stream()
    carcass: Carcass = Carcass()
    invertebrates: Invertebrates = Invertebrates()
    consumer: Consumer = Consumer()

    @field_validator("nutrients", mode="before")
    @classmethod
    def _level_or_loads(cls, given: Any) -> Any:
        if not isinstance(given, dict | Loads) and given not in ("low", "base", "high"):
            raise ValueError(
                'must be "low", "base", "high" or loads such as { nitrogen_g_per_day = 1900, '
                f"phosphorus_g_per_day = 850 }}, not {given!r}"
            )
        return given

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end}). Swap them")
        return self
