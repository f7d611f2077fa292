"""Water, nitrogen and phosphorus in the reach, which is one mixed pool."""

import math

from reddsim.compiling import subroutine
from reddsim.fate.ledger import Day
from reddsim.scenario.fate import Stream

SECONDS_A_DAY = 86_400.0


@subroutine
def depth_m(stream: Stream, flow_m3s: float) -> float:
    """Ivan's equation 4, the hydraulic geometry of the Muskegon basin."""
    flowing = math.exp(-1.446) * stream.drainage_km2**0.125 * flow_m3s**0.202
    return max(flowing, stream.residual_depth_m)


@subroutine
def flush(
    stream: Stream,
    area_m2: float,
    yesterday: Day,
    today: Day,
    released_nitrogen_g: float,
    released_phosphorus_g: float,
) -> None:
    """Mix the day's inflow and what decay released into the pool, and let the surplus out."""
    mixed_m3 = yesterday.volume_m3 + today.flow_m3s * SECONDS_A_DAY
    # A large reach cannot rise faster than a small inflow fills it.
    today.volume_m3 = min(area_m2 * depth_m(stream, today.flow_m3s), mixed_m3)
    today.outflow_m3 = mixed_m3 - today.volume_m3

    nitrogen = (yesterday.nitrogen_g + today.nitrogen_load_g + released_nitrogen_g) / mixed_m3
    today.nitrogen_g = nitrogen * today.volume_m3
    today.nitrogen_out_g = nitrogen * today.outflow_m3

    phosphorus = yesterday.phosphorus_g + today.phosphorus_load_g + released_phosphorus_g
    today.phosphorus_g = phosphorus / mixed_m3 * today.volume_m3
    today.phosphorus_out_g = phosphorus / mixed_m3 * today.outflow_m3
