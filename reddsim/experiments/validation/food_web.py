"""Ivan's 27 simulations of young steelhead, run again from her equations."""

from collections.abc import Iterator
from statistics import fmean

import reddsim
from reddsim.experiments.published import table
from reddsim.experiments.validation import seasons
from reddsim.experiments.validation.findings import Check

REPLICATES = 10
# Her temperatures and flows are not printed, so her means cannot be met to a standard error.
# These shares of her value are the whole tolerance: no standard errors are added.
TOLERANCES = {"weight_g": 0.07, "length_mm": 0.03, "density_per_m2": 0.12}


def suite(seed: int) -> Iterator[Check]:
    """Young steelhead against Ivan's Tables 4.3 to 4.5; the temperature curve is calibrated."""
    for row in table("ivan-steelhead-growth").itertuples():
        case = f"{row.nutrients}, {row.chinook_females} females"
        if row.chinook_females:
            case += f", eggs {row.eggs}, carcasses {row.carcasses}"
        settings = {
            "spawners.chinook.females": int(row.chinook_females),
            "fate.nutrients": row.nutrients,
            "fate.eggs": row.eggs,
            "fate.carcasses": row.carcasses,
        }
        runs = seasons.replicates(reddsim.load("bigelow", settings), REPLICATES, seed, case)
        fates = [result.summary["fate"] for result in runs]
        for key, share in TOLERANCES.items():
            expected = float(getattr(row, key))
            yield Check(
                f"{case}: {key}",
                expected,
                fmean(fate[key] or 0.0 for fate in fates),
                replicates=REPLICATES,
                allowance=share * expected,
                note=f"Within {share:.0%}, as her temperatures and flows are not printed.",
            )
