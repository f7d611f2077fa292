"""Figures of whose eggs were lost, and where all the eggs ended up."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reddsim import theory
from reddsim.viz import style
from reddsim.viz.dates import date_axis, day_numbers

if TYPE_CHECKING:
    from reddsim.spawning.result import Result

__all__ = ["plot_egg_fates", "plot_loss_by_date"]

# Ledger column: its meaning and its colour.
FATES = {
    "surviving": ("alive in the gravel", style.BLUE),
    "displaced": ("dug up by later females", style.VERMILION),
    "retained": ("never laid", style.ORANGE),
    "spilled": ("missed the redd", style.SKY),
    "died": ("dead in the gravel", style.PURPLE),
}


def plot_loss_by_date(result: Result, ax: Axes | None = None) -> Figure:
    """Plot the share of each day's eggs that was later dug up, beside random-site theory."""
    ax = style.new_axes(ax, height_in=4.0)
    losses = loss_by_date(result)
    groups = list(result.summary["groups"])
    days = losses["day"].to_numpy(np.int64)
    if len(losses):
        pooled = losses.groupby("day")[["laid", "expected"]].sum()
        ax.plot(
            pooled.index,
            100 * pooled["expected"] / pooled["laid"],
            color=style.INK,
            linewidth=1.3,
            marker="_" if len(pooled) == 1 else "",
            markersize=24,
            clip_on=False,
            zorder=4,
            label="Theory: random sites",
        )
        ax.set_xlim(days.min() - 1, days.max() + 1)
    else:
        style.say(ax, "No eggs were laid")
    for index, name in enumerate(groups):
        own = losses[losses["group"] == name]
        if len(own):
            ax.scatter(
                own["day"],
                100 * own["displaced"] / own["laid"],
                s=12 + 70 * own["laid"] / losses["laid"].max(),
                edgecolors="white",
                linewidths=0.5,
                clip_on=False,
                zorder=3,
                label=f"Simulated: {style.plain(name, 24)}" if len(groups) > 1 else "Simulated",
                **style.series_style(index),
            )
    ax.set_ylim(0, min(max(ax.get_ylim()[1], 5), 102) if len(losses) else 100)
    ax.set_ylabel("Eggs later displaced (% of those laid)")
    date_axis(ax.xaxis, days, "Spawning date")
    style.legend(ax)
    return style.figure_of(ax)


def loss_by_date(result: Result) -> pd.DataFrame:
    """Eggs laid, displaced and expected to be displaced, for each group and spawning day.

    The expectation keeps the actual spawning order and lets every site be random. An egg must
    outlast every later dig, and each group digs with a capacity of its own, L = A/(φa).
    """
    columns = ["group", "spawn_order", "spawn_date", "eggs", "retained", "spilled", "displaced"]
    females = result.females[columns].dropna(subset="spawn_order").sort_values("spawn_order")
    kept = np.ones(len(females))
    for name, group in result.scenario.spawners.items():
        diggers = (females["group"] == name).to_numpy()
        if diggers.any() and group.redd.displaces:
            dug_m2 = group.redd.displaces * result.summary["groups"][name]["footprint_area_m2"]
            capacity = max(result.summary["bed"]["area_m2"] / dug_m2, 1)
            later = diggers.sum() - np.cumsum(diggers)
            kept *= theory.survival_by_order(1, later + 1, capacity)
    laid = females["eggs"] - females["retained"] - females["spilled"]
    table = females[["group", "displaced"]].assign(
        day=day_numbers(females["spawn_date"]), laid=laid, expected=laid * (1 - kept)
    )
    table = table.groupby(["group", "day"], observed=True, as_index=False).sum()
    return table[table["laid"] > 0]


def plot_egg_fates(result: Result, ax: Axes | None = None) -> Figure:
    """Plot where every egg that the females carried ended up, split by group."""
    ax = style.new_axes(ax, height_in=2.9)
    eggs = result.summary["eggs"]
    groups = result.summary["groups"]
    rows = np.arange(len(FATES))
    totals = np.array([eggs[fate] for fate in FATES])
    if len(groups) > 1:
        start = np.zeros(len(FATES))
        for index, (name, group) in enumerate(groups.items()):
            own = np.array([group["eggs"][fate] for fate in FATES])
            ax.barh(
                rows,
                own,
                0.68,
                start,
                color=style.series_style(index)["color"],
                hatch=("", "///", "...")[index // len(style.PALETTE) % 3],
                edgecolor="white",
                linewidth=0.6,
                label=style.plain(name, 24),
            )
            start += own
        style.legend(ax, columns=4)
    else:
        ax.barh(rows, totals, 0.68, color=[colour for _, colour in FATES.values()])
    for row, total in enumerate(totals):
        share = f"  ({percent(total, eggs['potential'])})" if total else ""
        ax.annotate(
            f"{total:,}{share}",
            (total, row),
            (5, 0),
            textcoords="offset points",
            va="center",
            fontsize=9,
        )
    ax.set_yticks(rows, [f"{fate.capitalize()}: {words}" for fate, (words, _) in FATES.items()])
    ax.set(xlim=(0, 1.42 * max(totals.max(), 1)), ylim=(len(FATES) - 0.4, -0.6))
    ax.set_xlabel(f"Eggs, of {eggs['potential']:,} carried in")
    ax.tick_params(axis="y", length=0)
    ax.grid(False)
    style.count_axis(ax.xaxis)
    ax.locator_params(axis="x", nbins=4)
    return style.figure_of(ax)


def percent(part: float, whole: float) -> str:
    """A share to one decimal that never rounds some to none, or most to all."""
    if not whole:
        return "–"
    share = 100 * part / whole
    if 0 < share < 0.05:
        return "<0.1%"
    return ">99.9%" if 99.95 <= share < 100 else f"{share:.1f}%"
