"""`reddsim survey`: field data from simulated seasons, with the truth in separate files."""

from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reddsim.cli import console

if TYPE_CHECKING:
    from reddsim.experiments.replicates import Task
    from reddsim.scenario import Scenario
    from reddsim.surveys.files import Sheets

_ESTIMATORS = {
    "counts.csv": "auc",
    "egg-samples.csv": "mortality",
    "drift-nets.csv": "egg-loss",
    "capacity.csv": "capacity",
    "recruitment.csv": "recruitment",
    "removal.csv": "removal",
}


def survey(
    source: console.ScenarioArgument,
    replicates: Annotated[
        int, typer.Option(metavar="N", help="Seasons to simulate and survey.")
    ] = 1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the tables.  [default: NAME-survey-results]"),
    ] = None,
    seed: console.SeedOption = None,
    settings: console.SetOption = None,
    workers: console.WorkersOption = None,
    scheduler: console.SchedulerOption = None,
    overwrite: console.OverwriteOption = False,
    as_json: console.JsonOption = False,
) -> None:
    """Write synthetic field data whose truth is known."""
    from reddsim.experiments.replicates import check_replicates
    from reddsim.experiments.runner import using
    from reddsim.io.folders import whole_folder

    check_replicates(replicates)
    scenario = console.load_scenario(source, settings, seed)
    folder = console.output_folder(out, f"{scenario.name}-survey", overwrite)
    with (
        using(workers, scheduler),
        whole_folder(folder, overwrite) as staging,
        console.progress("Replicates") as advance,
    ):
        summary = write_surveys(scenario, replicates, staging, advance)

    if as_json:
        console.print_json(summary)
        console.note(f"The tables are in {folder}")
        return
    seasons = f"{replicates:,} season{'s' * (replicates > 1)}"
    console.say(f"{scenario.name}, seed {summary['provenance']['seed']}: {seasons} surveyed\n")
    rows = [
        [name, f"{count:,}", _ESTIMATORS.get(name, "")]
        for name, count in summary["files"].items()
        if not name.startswith(("truth", "dictionary"))
    ]
    console.say_table([["File", "Rows", "For reddsim estimate"], *rows], "<><")
    console.say()
    console.say_paragraphs(f"Note: {note}" for note in summary["notes"])
    console.say(f"The tables are in {folder}")
    console.say("truth.csv and truth-*.csv hold the answers; dictionary.csv explains each column.")


def write_surveys(
    scenario: "Scenario", replicates: int, folder: Path, progress: Callable[[int, int], None] | None
) -> dict[str, Any]:
    """Fill a folder one replicate at a time, and return the content of its survey.json."""
    from reddsim import surveys
    from reddsim.experiments.replicates import Task, stream_tasks
    from reddsim.io.writing import write_json
    from reddsim.scenario.schema import FORMAT_VERSION
    from reddsim.spawning.result import write_scenario
    from reddsim.spawning.summary import summarise
    from reddsim.surveys.files import as_sheets, write_sheets

    # The first replicate settles the seed, and which methods apply.
    first = surveys.survey(scenario)
    scenario, provenance = first.scenario, summarise(first._record)["provenance"]
    bed_map = first._record.bed.map
    crs = bed_map and bed_map.projection.crs
    map_unit = f"as in {bed_map.projection.name}" if bed_map and crs else "m"
    later = range(scenario.replicate + 1, scenario.replicate + replicates)
    tasks = (Task(scenario, scenario.seed, replicate) for replicate in later)
    advance = progress and (lambda done, _: progress(done + 1, replicates))
    sheets = chain([as_sheets(first)], stream_tasks(_sheets, tasks, len(later), advance))
    files, notes = write_sheets(sheets, folder, map_unit)
    summary = {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "replicates": replicates,
        "methods": [name for name, settings in scenario.survey or () if settings is not None],
        "files": files,
        "crs": crs,
        "notes": notes,
        "provenance": provenance,
    }
    write_json(summary, folder / "survey.json")
    write_scenario(scenario, provenance, folder)
    return summary


def _sheets(task: "Task") -> "Sheets":
    from reddsim import surveys
    from reddsim.surveys.files import as_sheets

    return as_sheets(surveys.survey(task.scenario, task.seed, replicate=task.replicate))
