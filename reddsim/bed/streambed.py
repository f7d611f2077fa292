"""A scenario's bed, built once and shared by its replicates."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely

from reddsim.bed.grid import Grid
from reddsim.bed.raster import block_grid, polygon_grid
from reddsim.errors import InputError
from reddsim.scenario.bed import BedSettings
from reddsim.scenario.schema import Scenario


@dataclass(frozen=True, eq=False)
class Bed:
    """The gravel, as a shape in metres and as a grid."""

    kind: str
    outline: shapely.Geometry
    grid: Grid
    cell_m: float
    corner_m: tuple[float, float] = (0.0, 0.0)
    notes: tuple[str, ...] = ()

    @cached_property
    def cells(self) -> int:
        """The number of gravel cells."""
        return int(np.bitwise_count(~self.grid.off_gravel).sum(dtype=np.int64))

    @property
    def area_m2(self) -> float:
        """The area of the gravel cells, which is the area that is simulated."""
        return self.cells * self.cell_m**2

    def cell_at(self, x_m: float, y_m: float) -> tuple[int, int]:
        """The column and row that hold a point."""
        x = math.floor((x_m - self.corner_m[0]) / self.cell_m)
        y = math.floor((y_m - self.corner_m[1]) / self.cell_m)
        if self.grid.wraps:
            return x % self.grid.columns, y % self.grid.rows
        return min(max(x, -1), self.grid.columns), min(max(y, -1), self.grid.rows)


def build_bed(scenario: Scenario) -> Bed:
    """The bed of a scenario."""
    if scenario.bed.sites is None:
        return _gridded(scenario.bed)
    areas = {group.mean_redd_m2 for group in scenario.spawners.values()}
    return _checkerboard(scenario.bed.sites, sum(areas) / len(areas))


@lru_cache(maxsize=2)
def _checkerboard(sites: int, site_m2: float) -> Bed:
    columns, side = math.isqrt(sites - 1) + 1, math.sqrt(site_m2)
    rows, rest = divmod(sites, columns)
    outline = shapely.box(0, 0, columns * side, rows * side)
    if rest:
        outline |= shapely.box(0, rows * side, rest * side, (rows + 1) * side)
    return Bed("checkerboard", outline, block_grid(columns, sites, wraps=False), side)


@lru_cache(maxsize=2)
def _gridded(settings: BedSettings) -> Bed:
    cell = settings.cell_m
    if settings.length_m is not None and settings.width_m is not None:
        columns, rows = round(settings.length_m / cell), round(settings.width_m / cell)
        if not columns or not rows:
            raise InputError(
                f"bed: it is narrower than a cell of {cell:g} m. Use a smaller cell_m or a "
                "larger bed."
            )
        grid = block_grid(columns, columns * rows, settings.edges == "wrap")
        bed = Bed("rectangle", shapely.box(0, 0, columns * cell, rows * cell), grid, cell)
        return _noting_area(bed, settings.length_m * settings.width_m)
    outline = shapely.from_wkt(settings.polygon)
    grid, corner = polygon_grid([outline], cell)
    return _noting_area(Bed("polygon", outline, grid, cell, corner), outline.area)


def _noting_area(bed: Bed, asked_m2: float) -> Bed:
    if abs(bed.area_m2 / asked_m2 - 1) <= 0.005:
        return bed
    note = (
        f"In whole cells the bed is {bed.area_m2:,.6g} m², not the {asked_m2:,.6g} m² asked for. "
        "A smaller cell_m comes closer."
    )
    return replace(bed, notes=(*bed.notes, note))
