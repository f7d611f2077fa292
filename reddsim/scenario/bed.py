"""The [bed] table."""

from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import BeforeValidator, Field, model_validator

from reddsim.limits import MAX_CELLS
from reddsim.scenario.fields import Count, Positive, Settings

# The keys that make each kind of bed. A scenario gives one kind.
BED_KINDS = {
    "rectangle": ("length_m", "width_m"),
    "checkerboard": ("sites",),
    "polygon": ("polygon",),
}


def _as_wkt(value: Any) -> str:
    try:
        shape = value if isinstance(value, shapely.Geometry) else shapely.from_wkt(value)
    except (shapely.errors.ShapelyError, TypeError, ValueError, NotImplementedError):
        shape = None
    if not isinstance(shape, shapely.Polygon | shapely.MultiPolygon) or shape.is_empty:
        raise ValueError("must be a Shapely Polygon or MultiPolygon in metres, or its WKT")
    if not shape.is_valid:
        raise ValueError(
            f"is not a valid polygon ({shapely.is_valid_reason(shape)}). "
            "Repair it with shapely.make_valid"
        )
    return str(shapely.to_wkt(shape, rounding_precision=-1, output_dimension=2))


class BedSettings(Settings):
    """The streambed."""

    length_m: Annotated[Positive, Field(le=1e7)] | None = None
    """Length of a rectangular bed, along x."""
    width_m: Annotated[Positive, Field(le=1e7)] | None = None
    """Width of a rectangular bed, along y."""
    sites: Annotated[Count, Field(ge=1, le=MAX_CELLS)] | None = None
    """McNeil's checkerboard with this many sites, one redd to a site."""
    polygon: Annotated[str, BeforeValidator(_as_wkt)] | None = None
    """A Shapely polygon in metres, holes allowed; WKT in a file."""
    cell_m: Annotated[Positive, Field(ge=0.001, le=100)] = 0.1
    """Side of a grid cell. A checkerboard has no use for it."""
    edges: Literal["wrap", "banks"] | None = None
    """`wrap` joins opposite edges of a rectangle, and is its default. With `banks`, as on every
    other bed, redds lie wholly on the gravel."""

    @property
    def kind(self) -> str:
        """Which of the kinds of bed this is."""
        return self._kinds()[0]

    def _kinds(self) -> list[str]:
        return [
            kind
            for kind, keys in BED_KINDS.items()
            if any(getattr(self, key) is not None for key in keys)
        ]

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = self._kinds()
        if len(kinds) != 1:
            options = [" and ".join(BED_KINDS[kind]) for kind in kinds or BED_KINDS]
            raise ValueError(f"give exactly one of: {'; '.join(options)}")
        if self.kind == "rectangle":
            if self.length_m is None or self.width_m is None:
                raise ValueError("a rectangle needs both length_m and width_m")
            object.__setattr__(self, "edges", self.edges or "wrap")
        elif self.edges == "wrap" and self.kind != "checkerboard":
            raise ValueError('only a rectangle can wrap. Remove edges, or set it to "banks"')
        return self
