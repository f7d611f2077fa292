"""The [fate.incubation] table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from reddsim.scenario.fields import Number, Positive, Settings, Share, Switch, Text

Celsius = Annotated[Number, Field(ge=-3, le=35)]


class StageCurve(Settings):
    """Days from laying to a stage at T °C: e^a (T + c)^b (Beacham and Murray 1990, model 4)."""

    a: Annotated[Number, Field(ge=0, le=50)]
    """The logarithm of the scale. For a sum of degree-days, the logarithm of that sum."""
    b: Annotated[Number, Field(ge=-10, lt=0)] = -1.0
    """The power of temperature."""
    c: Annotated[Number, Field(ge=-35, le=100)] = 0.0
    """Development stops at −c °C and below."""


class Stages(Settings):
    """A group's own rates of development, in place of those of its species."""

    hatch: StageCurve
    emergence: StageCurve


class TemperatureLimit(Settings):
    """Daily survival in the gravel, as a logistic curve of temperature through two points."""

    survival_90_c: Celsius
    """The temperature at which 90% survive a day."""
    survival_10_c: Celsius
    """The temperature at which 10% survive a day."""


class Incubation(Settings):
    """Eggs in the gravel, from laying until the fry emerge."""

    survival: Share = 1.0
    """Share of the eggs left after spawning that live to emerge. The default is an upper bound."""
    eyed_at: Annotated[Number, Field(gt=0, le=1)] = 0.5
    """Share of the development to hatching at which an egg is eyed (assumed)."""
    cold: TemperatureLimit | None = None
    """Deaths in cold water. By default there are none."""
    warm: TemperatureLimit | None = None
    """Deaths in warm water. By default there are none."""
    development: dict[Text, Stages] | None = None
    """Rates of development by group of spawners. By default, those of the group's species."""
    smolts: Switch = False
    """Carry fry on to smolts by Gee's mortality, which is calibrated for Atlantic salmon only."""
    rearing_area_m2: Annotated[Positive, Field(ge=1)] | None = None
    """The area over which fry spread, for `smolts`. By default, the bed's."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.cold and self.cold.survival_10_c >= self.cold.survival_90_c:
            raise ValueError("cold.survival_10_c must be below cold.survival_90_c")
        if self.warm and self.warm.survival_10_c <= self.warm.survival_90_c:
            raise ValueError("warm.survival_10_c must be above warm.survival_90_c")
        if self.rearing_area_m2 and not self.smolts:
            raise ValueError("rearing_area_m2 is used only for smolts, so add smolts = true")
        return self
