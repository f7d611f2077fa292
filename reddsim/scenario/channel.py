"""The [bed.channel] table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from reddsim.scenario.fields import Number, Settings

MAX_RIFFLES = 500


class Channel(Settings):
    """A generated channel of riffles and pools, whose depth and velocity answer to
    `water.flow_m3s`. Every default is assumed."""

    length_m: Annotated[Number, Field(ge=1, le=100_000)] = 200.0
    """Length of the reach, along x."""
    width_m: Annotated[Number, Field(ge=1, le=1000)] = 10.0
    """Width of the gravel, from bank to bank."""
    riffle_spacing_widths: Annotated[Number, Field(ge=2, le=50)] = 6.0
    """Distance from one riffle's crest to the next, in channel widths."""
    pool_depth_m: Annotated[Number, Field(ge=0, le=20)] = 1.0
    """Depth left in a pool when the flow stops."""
    margin_height_m: Annotated[Number, Field(ge=0, le=20)] = 0.5
    """Height of the gravel's edges above the middle of a riffle."""
    slope: Annotated[Number, Field(ge=1e-5, le=0.1)] = 0.003
    """Fall of the water over a riffle, in metres a metre."""
    roughness: Annotated[Number, Field(ge=0.01, le=0.3)] = 0.04
    """Manning's n."""

    @property
    def riffle_spacing_m(self) -> float:
        """The distance from crest to crest."""
        return self.riffle_spacing_widths * self.width_m

    @model_validator(mode="after")
    def _not_too_long(self) -> Self:
        if (riffles := self.length_m / self.riffle_spacing_m) > MAX_RIFFLES:
            raise ValueError(
                f"it would have {riffles:,.0f} riffles, and the limit is {MAX_RIFFLES}. Use a "
                "shorter length_m"
            )
        return self
