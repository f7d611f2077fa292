"""Redds and territories as rows of cells.

A shape of n cells is the n cells nearest its centre, in the ellipse's own measure. So its area
is exact whatever the grid, and each shape contains all the smaller ones of its group.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reddsim.bed.grid import (
    LAST,
    ONE_BIT,
    SHIFT,
    TILE,
    Bits,
    Grid,
    end_words,
    is_plain,
    low_bits,
    segment,
    window,
)
from reddsim.compiling import inlined
from reddsim.limits import MAX_SHAPE_CELLS

SPAN = np.dtype([("dy", "i4"), ("dx", "i4"), ("length", "i4")])
# `step` is how far away the cell is stored, if it is in the centre's tile. `radius` is the most
# rows or columns that it, or any cell before it, lies from the centre.
OFFSET = np.dtype([("dy", "i2"), ("dx", "i2"), ("radius", "i4"), ("step", "i8")])

# Sizes in cells: every one up to 1,024, then steps of 0.2%, which keeps the table small.
_EXACT = 1024
_STEPS = math.ceil(math.log(MAX_SHAPE_CELLS / _EXACT, 1.002)) + 2
LADDER = np.r_[np.arange(_EXACT), _EXACT * 1.002 ** np.arange(_STEPS)].astype(np.int64)


class Shapes(NamedTuple):
    """Shape k has `cells[k]` cells, in `spans[first[k] : first[k + 1]]`, from the bottom up."""

    cells: NDArray[np.int64]
    first: NDArray[np.int64]
    spans: NDArray[np.void]
    outwards: NDArray[np.void]  # the cells of each family's largest shape, nearest first


def rungs_for(cells: float) -> int:
    """How many sizes a group needs, if its largest shape has this many cells."""
    return int(np.searchsorted(LADDER, cells, side="right")) + 1


@lru_cache(maxsize=16)
def build_shapes(families: tuple[tuple[float, float, int], ...]) -> Shapes:
    """The shapes of each (aspect, angle in degrees, number of sizes), one family after another."""
    heights, spans, outwards = zip(*(_family(*family) for family in families), strict=True)
    cells = np.concatenate([LADDER[:rungs] for *_, rungs in families])
    first = np.r_[0, np.cumsum(np.concatenate(heights))]
    return Shapes(cells, first, np.concatenate(spans), np.concatenate(outwards))


def _family(
    aspect: float, angle_deg: float, rungs: int
) -> tuple[NDArray[np.int64], NDArray[np.void], NDArray[np.void]]:
    sizes = LADDER[:rungs]
    reach = int(math.sqrt((sizes[-1] + 9) * aspect / math.pi) + 2 * aspect)
    offsets = np.arange(-reach, reach + 1)
    # A centre just off the cell's own breaks ties between cells at the same distance.
    x, y = offsets[None, :] - 1e-4, offsets[:, None] - 3.7e-5
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    distance = (x * cos + y * sin) ** 2 + (aspect * (y * cos - x * sin)) ** 2
    nearest = np.argsort(distance, axis=None, kind="stable")
    rank = np.argsort(nearest).reshape(distance.shape)
    outwards = np.zeros(sizes[-1], OFFSET)
    dy, dx = (offsets[k] for k in np.divmod(nearest[: sizes[-1]], len(offsets)))
    outwards["dy"], outwards["dx"], outwards["step"] = dy, dx, dy * TILE + dx
    outwards["radius"] = np.maximum.accumulate(np.maximum(abs(dy), abs(dx)))

    spans = np.zeros((rungs, len(offsets)), SPAN)
    spans["dy"] = offsets
    for row, ranks in enumerate(rank):
        order = np.argsort(ranks)
        length = np.searchsorted(ranks[order], sizes)
        spans["length"][:, row] = length
        spans["dx"][:, row] = np.minimum.accumulate(offsets[order])[np.maximum(length - 1, 0)]
    used = spans["length"] > 0
    used = (
        np.maximum.accumulate(used, axis=1) & np.maximum.accumulate(used[:, ::-1], axis=1)[:, ::-1]
    )
    return used.sum(axis=1), spans[used], outwards


def extent(shapes: Shapes, shape: int) -> tuple[int, int]:
    """The columns and rows that a shape spans."""
    spans = shapes.spans[shapes.first[shape] : shapes.first[shape + 1]]
    filled = spans[spans["length"] > 0]
    return int((filled["dx"] + filled["length"]).max() - filled["dx"].min()), len(spans)


@inlined
def rung(cells: float, rounding: float) -> int:
    """The size for an area in cells. A uniform `rounding` picks up or down so the mean holds."""
    if cells < _EXACT:
        return int(cells + rounding)
    below = _EXACT + int(math.log(cells / _EXACT) / math.log(1.002))
    while LADDER[below + 1] <= cells:
        below += 1
    return below + int((cells - LADDER[below]) / (LADDER[below + 1] - LADDER[below]) + rounding)


@inlined
def touches(grid: Grid, shapes: Shapes, bits: Bits, shape: int, x: int, y: int) -> bool:
    """Whether a shape centred on (x, y) covers any cell set in `bits`."""
    for row in range(shapes.first[shape], shapes.first[shape + 1]):
        span = shapes.spans[np.uint64(row)]
        for done in range(0, span.length, TILE):
            if window(grid, bits, x + span.dx + done, y + span.dy, min(span.length - done, TILE)):
                return True
    return False


@inlined
def mark(grid: Grid, shapes: Shapes, bits: Bits, shape: int, x: int, y: int) -> None:
    """Set the cells of a shape centred on (x, y)."""
    mark_spans(grid, shapes.spans, shapes.first[shape], shapes.first[shape + 1], bits, x, y)


@inlined
def mark_spans(
    grid: Grid, spans: NDArray[np.void], first: int, stop: int, bits: Bits, x: int, y: int
) -> None:
    """Set the cells of `spans[first:stop]`, counted from (x, y)."""
    for row in range(first, stop):
        span, done = spans[np.uint64(row)], 0
        if is_plain(grid, x + span.dx, y + span.dy, span.length):
            left, right = end_words(grid, x + span.dx, y + span.dy, span.length)
            cells, skip = low_bits(span.length), np.uint64((x + span.dx) & LAST)
            bits[left] |= cells << skip
            bits[right] |= cells >> ONE_BIT >> (np.uint64(LAST) - skip)
            continue
        while done < span.length:
            cell, count = segment(grid, x + span.dx + done, y + span.dy, span.length - done)
            bits[np.uint64(cell >> SHIFT)] |= low_bits(count) << np.uint64(cell & LAST)
            done += count
