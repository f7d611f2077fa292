"""Surveys of the females themselves: live counts, tags and carcasses."""

import numpy as np
from numpy.typing import NDArray

from reddsim.randomness import Streams
from reddsim.scenario.survey import Carcasses, Counts, Tags
from reddsim.spawning.record import SeasonRecord
from reddsim.surveys.findings import Findings, dates_of, errors, ratio


def count_live(record: SeasonRecord, settings: Counts, streams: Streams) -> Findings:
    """Count the live females on each visit that is not missed."""
    rng, females, step = streams("survey/counts"), record.females, settings.interval_days
    # A random phase keeps the area under the counts unbiased however far apart the visits are.
    days = np.arange(-1 - rng.integers(step), record.days - 1 + step, step)
    made = rng.random(len(days)) >= settings.missed_share
    made[[0, -1]] = True
    days = days[made]
    arrived, died = (np.bincount(females[key], minlength=record.days) for key in _LIFE)
    alive = np.cumsum(arrived - died)
    present = np.r_[0, alive][np.clip(days + 1, 0, record.days)]

    efficiency = np.full(len(days), settings.efficiency)
    if settings.efficiency_sd > 1e-6:
        size = settings.efficiency * (1 - settings.efficiency) / settings.efficiency_sd**2 - 1
        efficiency = rng.beta(efficiency * size, (1 - efficiency) * size)
    table = {"date": dates_of(record, days), "count": rng.binomial(present, efficiency)}

    if settings.stream_life_known:
        life, error = ratio(alive.sum(), len(females)), 0.0
    else:
        methods = record.scenario.survey
        _, seen = _tagged(record, (methods and methods.tags) or Tags(), streams)
        life = ratio(seen.sum(), len(seen))
        error = seen.std(ddof=1) / len(seen) ** 0.5 if len(seen) > 1 else np.nan
    table["stream_life_days"] = np.full(len(days), np.nan if life is None else round(life, 4))
    table["stream_life_se_days"] = np.full(len(days), round(error, 4) or np.nan)
    if settings.efficiency_known:
        table["efficiency"] = np.full(len(days), settings.efficiency)
    daily = {"date": dates_of(record, np.arange(record.days)), "alive": alive}
    return Findings({"counts": table}, truth_tables={"counts": daily})


def tag(record: SeasonRecord, settings: Tags, streams: Streams) -> Findings:
    """Tag females as they arrive, and note the last day on which each is seen."""
    tagged_on, seen = _tagged(record, settings, streams)
    table = {
        "tag": np.arange(1, len(seen) + 1),
        "tag_date": dates_of(record, tagged_on),
        "last_seen_date": dates_of(record, tagged_on + seen - 1),
        "stream_life_days": seen,
    }
    return Findings({"tags": table}, notes=_too_few("tags", settings.females, record))


def open_carcasses(record: SeasonRecord, settings: Carcasses, streams: Streams) -> Findings:
    """Count the eggs left in dead females, whether or not they spawned."""
    rng = streams("survey/carcasses")
    chosen = _choose(record, settings.females, rng)
    chosen = chosen[np.argsort(record.females["death_day"][chosen], kind="stable")]
    eggs = record.ledger["retained"][chosen] * errors(settings.count_cv, len(chosen), rng)
    table = {
        "date": dates_of(record, record.females["death_day"][chosen]),
        "carcass": np.arange(1, len(chosen) + 1),
        "group": record.group_names(record.females["group"][chosen]),
        "eggs_retained": np.rint(eggs).astype(np.int64),
    }
    truth = {"mean_eggs_retained": ratio(record.ledger["retained"].sum(), len(record.females))}
    notes = _too_few("carcasses", settings.females, record)
    return Findings({"carcasses": table}, truth, notes=notes)


_LIFE = ("arrival_day", "death_day")


def _tagged(
    record: SeasonRecord, settings: Tags, streams: Streams
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The day of each tagging, and the days from it to the last sighting, counting both."""
    rng = streams("survey/tags")
    chosen = record.females[np.sort(_choose(record, settings.females, rng))]
    arrival, death = (chosen[key].astype(np.int64) for key in _LIFE)
    unseen_at_the_end = rng.geometric(settings.resighting, len(chosen)) - 1
    return arrival, np.maximum(death - arrival - unseen_at_the_end, 1)


def _choose(record: SeasonRecord, wanted: int, rng: np.random.Generator) -> NDArray[np.int64]:
    return rng.choice(len(record.females), min(wanted, len(record.females)), replace=False)


def _too_few(method: str, wanted: int, record: SeasonRecord) -> list[str]:
    if wanted <= len(record.females):
        return []
    return [f"survey.{method}: the run has fewer than {wanted:,} females, so all were taken."]
