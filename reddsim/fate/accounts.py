"""The food web's ledger as a summary and as daily columns.

Every entry of a budget is the sum of its own daily flow. None is found by difference.
"""

import datetime as dt
from typing import Any

import numpy as np

from reddsim.fate.cohorts import FEEDING, OVERHEATED, STARVED
from reddsim.fate.nutrients import SECONDS_A_DAY
from reddsim.scenario.fate import Fate


def young_fish(ledger: Any, cohorts: Any, start: dt.date) -> dict[str, Any]:
    """The fish on the last day. Weight and length are means over fish, or None without any."""
    density, biomass = float(ledger["fish"][-1]), float(ledger["fish_g"][-1])
    stage = cohorts["stage"]

    def lost(cause: int, flow: str) -> dict[str, Any]:
        days = cohorts["last_day"][stage == cause]
        first = (start + dt.timedelta(int(days.min()))).isoformat() if days.size else None
        return {"cohorts": days.size, "fish_per_m2": float(ledger[flow].sum()), "first_date": first}

    if density > 0:
        status = "alive"
    elif ((stage < FEEDING) & (cohorts["number"] > 0)).any():
        status = "not emerged"
    elif (stage > FEEDING).any():
        last_to_die = np.argmax(np.where(stage > FEEDING, cohorts["last_day"], -1))
        status = "starved" if stage[last_to_die] == STARVED else "killed by heat"
    else:
        status = "no fish"
    return {
        "status": status,
        "weight_g": biomass / density if density else None,
        "length_mm": float(ledger["fish_mm"][-1]) / density if density else None,
        "density_per_m2": density,
        "biomass_g_per_m2": biomass,
        "cohorts": len(cohorts),
        "starvation": lost(STARVED, "starved"),
        "lethal_heat": lost(OVERHEATED, "overheated"),
    }


def drift(fate: Fate, days: Any, area_m2: float) -> dict[str, dict[str, float]]:
    """The loose eggs of the whole reach, by what became of them."""

    def amounts(eggs: float, mass_g: float) -> dict[str, float]:
        mass_g = float(mass_g * area_m2)
        return {
            "eggs": float(eggs * area_m2),
            "mass_g": mass_g,
            "energy_kj": mass_g * fate.drift.energy_j_per_g / 1000,
            "nitrogen_g": mass_g * fate.drift.nitrogen_share,
            "phosphorus_g": mass_g * fate.drift.phosphorus_share,
        }

    flows = {"entered": "in", "eaten": "eaten", "decayed": "decayed", "washed_out": "washed_out"}
    return {
        **{
            name: amounts(days[f"eggs_{flow}"].sum(), days[f"eggs_{flow}_g"].sum())
            for name, flow in flows.items()
        },
        "left": amounts(days["eggs"][-1], days["eggs_g"][-1]),
    }


def eaten_egg_energy(ledger: Any, area_m2: float) -> dict[str, float]:
    """Where the energy of the eaten eggs went, in kJ. Growth includes fish that later died."""
    uses = ("growth", "respired", "digestion", "egested", "excreted")
    return {use: float(ledger[f"egg_{use}_j"].sum()) * area_m2 / 1000 for use in uses}


def budgets(fate: Fate, ledger: Any, area_m2: float) -> dict[str, dict[str, Any]]:
    """Stocks and flows of the whole reach: start + in = out + end."""

    def total(name: str, scale: float = 1.0) -> float:
        return float(ledger[name].sum()) * scale

    def budget(stock: Any, gains: dict[str, float], losses: dict[str, float]) -> dict[str, Any]:
        return {"start": float(stock[0]), "in": gains, "out": losses, "end": float(stock[-1])}

    def nutrient(name: str) -> dict[str, Any]:
        """What the water, the carcasses and the loose eggs hold between them."""
        flesh = getattr(fate.carcass, f"{name}_share") * area_m2
        eggs = getattr(fate.drift, f"{name}_share") * area_m2
        return budget(
            ledger[f"{name}_g"] + ledger["carcasses_g"] * flesh + ledger["eggs_g"] * eggs,
            {
                "upstream": total(f"{name}_load_g"),
                "carcasses": total("carcasses_in_g", flesh),
                "eggs": total("eggs_in_g", eggs),
            },
            {
                "downstream": total(f"{name}_out_g"),
                "carcasses_grazed": total("carcasses_grazed_g", flesh),
                "eggs_eaten": total("eggs_eaten_g", eggs),
                "eggs_washed_out": total("eggs_washed_out_g", eggs),
            },
        )

    kj = area_m2 / 1000
    spent = ("egested", "excreted", "digestion", "respired", "died")
    return {
        "water_m3": budget(
            ledger["volume_m3"],
            {"upstream": total("flow_m3s", SECONDS_A_DAY)},
            {"downstream": total("outflow_m3")},
        ),
        "nitrogen_g": nutrient("nitrogen"),
        "phosphorus_g": nutrient("phosphorus"),
        "egg_mass_g": budget(
            ledger["eggs_g"] * area_m2,
            {"entered": total("eggs_in_g", area_m2)},
            {way: total(f"eggs_{way}_g", area_m2) for way in ("eaten", "decayed", "washed_out")},
        ),
        "fish_energy_kj": budget(
            ledger["fish_j"] * kj,
            {
                "emerged": total("emerged_j", kj),
                "invertebrates": total("invertebrates_eaten_g", kj)
                * fate.invertebrates.energy_j_per_g,
                "eggs": total("eggs_eaten_g", kj) * fate.drift.energy_j_per_g,
            },
            {way: total(f"{way}_j", kj) for way in spent},
        ),
    }


def web_columns(days: Any, bare: Any) -> dict[str, Any]:
    """The stream and its young fish at the end of each day. Sizes are 0 while there are none."""
    columns = {"temperature_c": days["temperature_c"], "flow_m3s": days["flow_m3s"]}
    for rows, suffix in ((days, ""), (bare, "_without_salmon")):
        fish = np.where(rows["fish"] > 0, rows["fish"], 1.0)
        columns |= {
            f"weight_g{suffix}": rows["fish_g"] / fish,
            f"length_mm{suffix}": rows["fish_mm"] / fish,
            f"density_per_m2{suffix}": rows["fish"],
            f"biomass_g_per_m2{suffix}": rows["fish_g"],
        }
    columns |= {
        "starved_per_m2": days["starved"],
        "invertebrates_g_per_m2": days["invertebrates_g"],
        "invertebrates_eaten_g_per_m2": days["invertebrates_eaten_g"],
        "carcasses_g_per_m2": days["carcasses_g"],
        "volume_m3": days["volume_m3"],
        "outflow_m3s": days["outflow_m3"] / SECONDS_A_DAY,
        "nitrogen_mg_per_l": days["nitrogen_g"] / days["volume_m3"],
        "phosphorus_ug_per_l": 1000 * days["phosphorus_g"] / days["volume_m3"],
    }
    return {name: np.ascontiguousarray(values) for name, values in columns.items()}


def drift_columns(days: Any, area_m2: float) -> dict[str, Any]:
    """The loose eggs of the whole reach on each day."""
    return {
        "drift_eggs_entered": days["eggs_in"] * area_m2,
        "drift_eggs_eaten": days["eggs_eaten"] * area_m2,
        "drift_eggs_decayed": days["eggs_decayed"] * area_m2,
        "drift_eggs_washed_out": days["eggs_washed_out"] * area_m2,
        "drift_eggs_left": days["eggs"] * area_m2,
        "drift_eggs_g_per_m2": days["eggs_g"].copy(),
    }
