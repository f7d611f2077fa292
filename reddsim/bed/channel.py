"""A generated channel of riffles and pools, and the water in it at any flow.

The channel winds along x, with a riffle at each crossing and a pool against the outside of each
bend. Heights are measured from the middle of a riffle's crest, with the valley's slope taken out.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from reddsim.scenario.channel import Channel

Floats = NDArray[np.float64]

LANES = 15  # patches across the channel; odd, so that one runs down the middle
SECTIONS_PER_RIFFLE = 24
_SWING_WIDTHS = 0.5  # how far the channel winds to either side
_POOL_SKEW = 0.6  # how much a pool leans towards the outer bank


def channel_patches(
    settings: Channel,
) -> tuple[tuple[shapely.Geometry, ...], dict[str, NDArray[Any]]]:
    """The channel's patches, section by section, with each one's `unit` and `height_m`."""
    x = _section_edges_m(settings)
    swing = _SWING_WIDTHS * (1 + np.sin(np.pi * x / settings.riffle_spacing_m))
    y = settings.width_m * (swing[:, None] + np.linspace(0, 1, LANES + 1))
    nodes = np.stack(np.broadcast_arrays(x[:, None], y), axis=-1)
    corners = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=2)
    in_pool = (_bends(settings) ** 2 > 0.5) & (settings.pool_depth_m > 0)
    attributes: dict[str, NDArray[Any]] = {
        "unit": np.repeat(np.where(in_pool, "pool", "riffle"), LANES).astype(object),
        "height_m": _heights_m(settings).ravel(),
    }
    return tuple(np.asarray(shapely.polygons(corners.reshape(-1, 4, 2)))), attributes


def riffle_flow_m3s(settings: Channel, stage_m: float) -> float:
    """The flow that stands this deep on a riffle: Manning's v = d^(2/3) √slope / n, by lane."""
    depth = np.maximum(stage_m - settings.margin_height_m * _across() ** 2, 0)
    conveyance = float((depth ** (5 / 3)).sum()) * settings.width_m / LANES / settings.roughness
    return conveyance * math.sqrt(settings.slope)


def channel_water(settings: Channel, flow_m3s: float) -> tuple[Floats, Floats]:
    """Each patch's depth (m) and velocity (m/s).

    The riffles set the water level. Every section carries the whole flow, shared among its lanes
    as Manning's equation shares it, so the water slows where it deepens.
    """
    depth = np.maximum(_stage_m(settings, flow_m3s) - _heights_m(settings), 0)
    carried = (depth ** (5 / 3)).sum(axis=1, keepdims=True) * settings.width_m / LANES
    velocity = flow_m3s * depth ** (2 / 3) / np.where(carried > 0, carried, 1)
    return depth.ravel(), velocity.ravel()


@lru_cache(maxsize=1024)
def _stage_m(settings: Channel, flow_m3s: float) -> float:
    from scipy.optimize import brentq  # slow to import, and only channels need it

    if flow_m3s <= 0:
        return 0.0
    # The stage over a flat bed at the height of the margins is an upper bound.
    per_metre = flow_m3s * settings.roughness / settings.width_m / math.sqrt(settings.slope)
    highest = settings.margin_height_m + 2 * per_metre**0.6
    return float(brentq(lambda stage: riffle_flow_m3s(settings, stage) - flow_m3s, 0, highest))


@lru_cache(maxsize=2)
def _heights_m(settings: Channel) -> Floats:
    """[section, lane]: a parabola across a riffle, scoured deeper towards each bend."""
    across, bend = _across(), _bends(settings)[:, None]
    hollow = (1 - across**2) * (1 + _POOL_SKEW * bend * across)
    parabola = settings.margin_height_m * across**2
    scour = ((settings.pool_depth_m + parabola) / hollow).min(axis=1, keepdims=True)
    heights: Floats = parabola - bend**2 * scour * hollow
    heights.flags.writeable = False
    return heights


def _section_edges_m(settings: Channel) -> Floats:
    sections = math.ceil(settings.length_m / settings.riffle_spacing_m * SECTIONS_PER_RIFFLE)
    return np.linspace(0, settings.length_m, sections + 1)


def _bends(settings: Channel) -> Floats:
    """For each section, 0 on a riffle's crest and ±1 in the middle of a pool."""
    x = _section_edges_m(settings)
    return np.sin(np.pi * (x[:-1] + x[1:]) / 2 / settings.riffle_spacing_m)


def _across() -> Floats:
    """The middle of each lane, from −1 at one bank to 1 at the other."""
    return (2 * np.arange(LANES, dtype=np.float64) + 1 - LANES) / LANES
