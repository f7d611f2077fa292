"""The quantities that a water series can hold: their usual names, units and possible values."""

from typing import NamedTuple

from reddsim.io.tables.units import UNITS


class Quantity(NamedTuple):
    """Something measured in a stream. Names are regular expressions for lower-case words."""

    name: str
    names: str
    avoid: str
    unit: str
    other_unit: str
    low: float
    high: float
    high_median: float

    @property
    def bounds(self) -> str:
        """The possible values, for a message."""
        return f"from {self.low:g} to {self.high:,.0f} {UNITS[self.unit].symbol}"


# Loggers in ice read a little below zero. Winter in °F, 32 to 35, is caught by the median.
TEMPERATURE = Quantity(
    "temperature",
    r"\w*t[e]?mp\w*|température|wt|tw|t(max|min|mean|avg)",
    r"air\w*|atemp\w*|dew|soil|sd|stdev|range|stage|height|depth|level|pressure|batt\w*",
    "C",
    "F",
    low=-3,
    high=35,
    high_median=30,
)
FLOW = Quantity(
    "flow",
    r"\w*flow\w*|discharge\w*|disch|q(cfs|cms)?|débit|debit|abfluss|caudal",
    r"sd|stdev|range|stage|height|depth|level|velocity|pressure|batt\w*",
    "m3/s",
    "cfs",
    low=0,
    high=100_000,
    high_median=100_000,
)
