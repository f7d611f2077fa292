"""Egg loss from drift nets, and spawner–recruit curves."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reddsim.viz import style
from reddsim.viz.dates import date_axis

if TYPE_CHECKING:
    from reddsim.estimators import Estimate

__all__ = ["plot_egg_loss", "plot_recruitment"]

_CURVES = {"ricker": "Ricker", "beverton-holt": "Beverton–Holt", "mcneil": "McNeil–Chapman"}


def plot_egg_loss(estimate: Estimate, ax: Axes | None = None) -> Figure:
    """Each sampled day's egg loss with its limits. Days between experiments are left empty."""
    ax = style.new_axes(ax)
    days = estimate.tables["days"]
    x = np.array([day["date"] for day in days], "datetime64[D]").astype(np.int64)
    loss, low, high = (
        np.array([day[key] for day in days]) for key in ("loss", "loss_low", "loss_high")
    )
    top = 1.08 * max(1.0, *loss[np.isfinite(loss)], *high[np.isfinite(high)])
    ax.plot(x, loss, "o", color=style.BLUE, ms=4, clip_on=False, label=f"Model {estimate['model']}")
    if estimate["bootstrap"]:
        label = f"{100 * estimate['level']:g}% limits"
        ax.vlines(x, low, np.minimum(high, top), color=style.SKY, zorder=1, label=label)
    for missing, height, marker, label in (
        (np.isinf(high), top, "^", "No upper limit"),
        (np.isnan(loss), 0, "x", "No recapture: loss unknown"),
    ):
        if missing.any():
            y = np.full(missing.sum(), height)
            ax.plot(x[missing], y, marker, color=style.VERMILION, clip_on=False, label=label)
    date_axis(ax.xaxis, x)
    ax.set(xlim=(x.min() - 1, x.max() + 1), ylim=(0, top), ylabel="Eggs lost a day")
    style.count_axis(ax.yaxis)
    style.legend(ax, columns=4)
    return style.figure_of(ax)


def plot_recruitment(estimate: Estimate, ax: Axes | None = None) -> Figure:
    """The broods and the fitted curve, with its maximum if that lies near the data."""
    ax = style.new_axes(ax)
    plot = estimate.plot
    label = _CURVES[estimate["model"]]
    if "covariate" in estimate.values:
        label += f" at mean {style.plain(estimate['covariate'], 20)}"
    ax.plot(plot["spawners"], plot["recruits"], "o", color=style.BLUE, ms=5, label="Broods")
    ax.plot(plot["grid"], plot["curve"], color=style.INK, label=label)
    right, top = plot["grid"][-1], 1.08 * max(plot["recruits"].max(), plot["curve"].max())
    s_max, r_max = estimate["s_max"], estimate["r_max"]
    if s_max <= right:
        label = "$S_{max}$, $R_{max}$"
        if estimate["bootstrap"]:
            label += f" and {100 * estimate['level']:g}% limits"
            ax.hlines(r_max, *np.minimum(estimate.interval("s_max"), right), color=style.VERMILION)
            ax.vlines(s_max, *np.minimum(estimate.interval("r_max"), top), color=style.VERMILION)
        ax.plot(s_max, r_max, "D", color=style.VERMILION, label=label)
    elif math.isnan(s_max) and r_max <= 1.5 * top:
        ax.axhline(r_max, color=style.VERMILION, linestyle="--", label="$R_{max}$")
        top = max(top, 1.05 * r_max)
    x_label, y_label = (style.plain(name[:1].upper() + name[1:]) for name in plot["labels"])
    ax.set(xlim=(0, right), ylim=(0, top), xlabel=x_label, ylabel=y_label)
    for axis, most in ((ax.xaxis, right), (ax.yaxis, top)):
        if most > 10:  # densities may lie below 1
            style.count_axis(axis)
    style.legend(ax)
    return style.figure_of(ax)
