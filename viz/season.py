"""Figures of the season, day by day."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reddsim import theory
from reddsim.viz import style
from reddsim.viz.dates import date_axis, day_numbers

if TYPE_CHECKING:
    from reddsim.spawning.result import Result

__all__ = ["plot_egg_loss", "plot_run", "plot_safe_females"]


def plot_run(result: Result, ax: Axes | None = None) -> Figure:
    """Plot the females arriving, spawning and alive each day, and any waiting for a site."""
    ax = style.new_axes(ax, height_in=3.2)
    daily = result.daily
    _bars(ax, result, "arrived", "Arriving", style.SKY)
    _line(ax, result, "spawned", "Spawning", color=style.BLUE, marker="o", markersize=2.5)
    _line(ax, result, "alive", "Alive", color=style.INK, linestyle="--")
    if daily["waiting"].any():
        ripening = any(group.wait_days for group in result.scenario.spawners.values())
        label = "Yet to spawn" if ripening else "Waiting for a site"
        _line(ax, result, "waiting", label, color=style.VERMILION, linestyle=":")
    _finish(ax, result, "Females on the day", "" if daily["arrived"].any() else "No females came")
    return style.figure_of(ax)


def plot_egg_loss(result: Result, ax: Axes | None = None) -> Figure:
    """Plot the eggs laid and dug up each day, and any retained, spilled or killed in place."""
    ax = style.new_axes(ax, height_in=3.2)
    daily = result.daily
    _bars(ax, result, "deposited", "Laid", "#CFCFCF")
    _bars(ax, result, "displaced", "Displaced by later females", style.VERMILION, width=0.5)
    if daily["retained"].any():
        _line(ax, result, "retained", "Retained at death", color=style.INK, linestyle=":")
    if daily["spilled"].any():
        _line(ax, result, "spilled", "Spilled", color=style.BLUE, linestyle="--")
    if daily["died"].any():
        _line(ax, result, "died", "Died in the gravel", color=style.PURPLE)
    anything = daily[["deposited", "retained", "spilled"]].to_numpy().any()
    _finish(ax, result, "Eggs per day", "" if anything else "No eggs were laid")
    return style.figure_of(ax)


def plot_safe_females(result: Result, ax: Axes | None = None) -> Figure:
    """Plot S at the end of each day against the females spawned so far, over McNeil's curve."""
    ax = style.new_axes(ax, height_in=4.2)
    capacity = result.summary["capacity"]
    spawned = result.daily["spawned"].cumsum().to_numpy(float)
    safe = result.daily["safe_females"].to_numpy(float)
    most = max(spawned.max(initial=0), 1)
    top = max(safe.max(initial=0), 1)
    females = np.linspace(0, 1.04 * most, 300)
    ax.plot(females, females, color=style.GREY, linestyle=":", label="No loss (S = N)")
    if capacity:
        curve = theory.safe_females(females, capacity)
        ax.plot(females, curve, color=style.INK, linewidth=1.3, label="McNeil's curve")
        top = max(top, curve[-1])
        # A ceiling far above the season would flatten the part that matters.
        if capacity < 1.6 * top:
            label = f"Capacity (L = {capacity:,.0f})"
            ax.axhline(capacity, color=style.GREY, linestyle="--", linewidth=1, label=label)
            top = max(top, capacity)
    if spawned.any():
        ax.plot(
            spawned,
            safe,
            "o",
            color=style.BLUE,
            markersize=5,
            markeredgecolor="white",
            markeredgewidth=0.5,
            clip_on=False,
            zorder=3,
            label="Simulated, day by day",
        )
    else:
        style.say(ax, "No females spawned")
    ax.set(xlim=(0, females[-1]), ylim=(0, 1.08 * top))
    ax.set_xlabel("Females that have spawned, N")
    ax.set_ylabel("Eggs in the gravel, S (females' worth)")
    style.count_axis(ax.xaxis)
    style.count_axis(ax.yaxis)
    style.legend(ax, columns=4)
    return style.figure_of(ax)


def _bars(
    ax: Axes, result: Result, column: str, label: str, colour: str, width: float = 0.85
) -> None:
    if len(result.daily):
        days = day_numbers(result.daily["date"])
        ax.bar(days, result.daily[column], width, color=colour, linewidth=0, label=label)


def _line(ax: Axes, result: Result, column: str, label: str, **look: Any) -> None:
    if len(result.daily):
        days = day_numbers(result.daily["date"])
        ax.plot(days, result.daily[column], linewidth=1.4, label=label, **look)


def _finish(ax: Axes, result: Result, unit: str, message: str) -> None:
    days = day_numbers(result.daily["date"])
    if len(days):
        ax.set_xlim(days[0] - 1, days[-1] + 1)
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.set_ylabel(unit)
    date_axis(ax.xaxis, days)
    style.count_axis(ax.yaxis)
    if message:
        style.say(ax, message)
    else:
        style.legend(ax, columns=4)
