"""Figures and reports.

Each `plot_x(result, ax=None)` draws on `ax`, or on a new figure, and returns the figure. It shows
in a notebook as a cell's last value; `figure.savefig("bed.pdf")` keeps it.
"""

from reddsim.viz.bed import plot_bed, plot_redds
from reddsim.viz.eggs import plot_egg_fates, plot_loss_by_date
from reddsim.viz.report import write_report
from reddsim.viz.season import plot_egg_loss, plot_run, plot_safe_females

__all__ = [
    "plot_bed",
    "plot_egg_fates",
    "plot_egg_loss",
    "plot_loss_by_date",
    "plot_redds",
    "plot_run",
    "plot_safe_females",
    "write_report",
]
