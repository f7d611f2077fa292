"""What a reader should be told about a run of the food web."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from reddsim.fate.bioenergetics import COLDEST_FOR_WASTE_C
from reddsim.scenario.consumer import steelhead
from reddsim.scenario.fate import Fate


def remarks(
    fate: Fate, days: Any, summary: dict[str, Any], spawning: dt.date, end: dt.date
) -> Iterator[str]:
    """Deaths of whole cohorts, and conditions that Ivan's model was not made for."""
    fish = fate.consumer
    for young, where in ((summary, ""), (summary["without_salmon"], " without salmon")):
        if (starved := young["starvation"])["cohorts"]:
            yield (
                f"{starved['cohorts']} of {young['cohorts']} cohorts of young {fish.name} "
                f"starved{where}, the first on {starved['first_date']}."
            )
    if (heat := summary["lethal_heat"])["cohorts"]:
        yield (
            f"Water at or above the lethal {fish.lethal_c:g} °C killed {heat['cohorts']} of "
            f"{summary['cohorts']} cohorts of young {fish.name}, the first on {heat['first_date']}."
        )
    if summary["status"] == "not emerged":
        yield (
            f"No young {fish.name} had emerged by {end}: they need "
            f"{fish.emergence_degree_days:g} degree-days from {spawning}."
        )
    if cold := int((days["temperature_c"] < COLDEST_FOR_WASTE_C).sum()):
        yield (
            f"The water is below {COLDEST_FOR_WASTE_C:g} °C on {_days(cold)} of the food web. "
            "Fish then lose waste as at that temperature, water below 0 °C counts as 0 °C, and "
            "ice kills none of them."
        )
    if still := int((days["flow_m3s"] == 0).sum()):
        yield (
            f"There is no flow on {_days(still)} of the food web. The reach then keeps "
            f"{fate.stream.residual_depth_m:g} m of water, no eggs wash out, and no fish die of "
            "stranding or lack of oxygen."
        )
    if (end - spawning).days > 365:
        yield (
            f"The food web follows only the {fish.name} spawned in {spawning.year}. Later broods, "
            "later salmon runs and emigration are left out."
        )
    same = sum(getattr(fish, key) == entry["value"] for key, entry in steelhead().items())
    if fish.name != "steelhead" and same:
        yield f"{same} of the {len(steelhead())} values for {fish.name} are those of steelhead."


def _days(count: int) -> str:
    return f"{count} day{'s' * (count != 1)}"
