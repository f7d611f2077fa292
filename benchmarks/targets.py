"""Measure each of reddsim's targets for speed and memory, as ratios in one run.

Run `python benchmarks/targets.py`, on Linux or macOS. Each job's answer is checked before the job
is timed. It exits with 1 if an answer is wrong or a target is missed.
"""

import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import plain_mesa
import shapely
from numpy.typing import NDArray
from timing import best_times

import reddsim
from reddsim import theory

SEED = 1
REDD_M2 = 0.94
# One season's S has a standard deviation near 0.2% at 20,000 females, and 0.4% at 2,930.
TOLERANCE_IN_S = 0.01

TERRITORIAL = {"spawners.pink.site.rule": "territorial"}
ALL_OPTIONS = {
    "spawners.pink.redd.eggs": "pockets",
    "spawners.pink.body": {"length_cm": {"mean": 50, "sd": 4}},
    "spawners.pink.redd.depth_m": {"mean": 0.25, "sd": 0.05},
    "spawners.pink.retention": 0.05,
    "spawners.pink.spill": 0.05,
    "spawners.pink.redd.shock": {"mortality": 0.1},
}
SMALL = {"spawners.pink.females": 20_000, "bed.length_m": 300, "bed.width_m": 20}
MILLION = {"spawners.pink.females": 1_000_000, "bed.length_m": 3000, "bed.width_m": 100}


class Row(NamedTuple):
    measure: str
    value: float
    detail: str
    least: float = 0
    most: float = math.inf


def cpu_seconds() -> float:
    """Processor time, with that of finished commands. Waiting for a busy core does not count."""
    commands = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + commands.ru_utime + commands.ru_stime


def require(right: bool, claim: str) -> None:
    if not right:
        sys.exit(f"Stopped at a wrong answer. Expected that {claim}.")


def require_exact_s(job: str, safe: float, females: int, bed_m2: float) -> None:
    exact = theory.safe_females_finite(females, bed_m2 / REDD_M2)
    require(abs(safe / exact - 1) < TOLERANCE_IN_S, f"{job} gives S = {exact:.0f}, not {safe:.0f}")


def check_random_siting(job: str, summary: dict[str, Any]) -> None:
    require_exact_s(job, summary["safe_females"], summary["females"], summary["bed"]["area_m2"])


def ratio(name: str, seconds: dict[str, float], over: str, under: str, **target: float) -> Row:
    detail = f"{1000 * seconds[over]:,.2f} ms / {1000 * seconds[under]:,.2f} ms"
    return Row(name, seconds[over] / seconds[under], detail, **target)


@numba.njit
def _stamp(owner: NDArray, sites: NDArray, rows: NDArray, columns: NDArray) -> None:
    height, width = owner.shape
    for female in range(len(sites)):
        for cell in range(len(rows)):
            # A negative index wraps by itself.
            row = sites[female, 0] + rows[cell]
            column = sites[female, 1] + columns[cell]
            row -= height * (row >= height)
            column -= width * (column >= width)
            owner[row, column] = female + 1


def bare_loop(sites: NDArray, rows: NDArray, columns: NDArray) -> NDArray:
    """The floor: stamp a ready footprint at ready sites, and count nothing."""
    owner = np.zeros(plain_mesa.SHAPE, dtype=np.int32)
    _stamp(owner, sites, rows, columns)
    return owner


def with_agents(scenario: reddsim.Scenario) -> reddsim.Result:
    model = reddsim.ReddModel(scenario, rng=SEED)
    while model.running:
        model.step()
    return model.result()


def with_tables(scenario: reddsim.Scenario) -> bool:
    result = reddsim.simulate(scenario, SEED)
    return result.females["surviving"].sum() == result.daily["in_gravel"].iloc[-1]


def check_jammed(result: reddsim.Result) -> None:
    """Many die unspawned, and the redds guarded on the fullest day are packed but apart."""
    females, daily = result.females, result.daily
    day = daily["date"][daily["guarding"].idxmax()]
    guards = females[(females["spawn_date"] <= day) & (females["death_date"] > day)]
    centres = shapely.points(guards["x_m"], guards["y_m"])
    _, apart_m = shapely.STRtree(centres).query_nearest(
        centres, exclusive=True, return_distance=True
    )
    width_m = 2 * math.sqrt(REDD_M2 / math.pi)
    require(apart_m.min() > width_m - 0.2, "guarded redds are a redd apart, to within two cells")
    # Discs dropped at random jam when they cover 54.7% of a plane.
    require(len(guards) * REDD_M2 > 0.5 * result.outline.area, "territories cover half the bed")
    require(females["spawn_date"].isna().mean() > 0.2, "a fifth of the females find no room")


def check_all_options(result: reddsim.Result, all_off: reddsim.Result) -> None:
    """Each option leaves its mark, and the eggs add up."""
    females, eggs = result.females, result.summary["eggs"]
    redd = result.scenario.spawners["pink"].redd
    require(redd.eggs == "pockets" and eggs["died"] > 0, "eggs lie in pockets, and shock kills")
    require((females[["redd_area_m2", "depth_m"]].std() > 0.01).all(), "redds differ")
    require(abs(eggs["retained"] / eggs["potential"] - 0.05) < 1e-3, "5% are retained")
    require(abs(eggs["spilled"] / eggs["potential"] - 0.05 * 0.95) < 1e-3, "5% of the rest spill")
    require(0 < eggs["displaced"] < all_off.summary["eggs"]["displaced"], "depth saves eggs")
    require(eggs["surviving"] == result.daily["in_gravel"].iloc[-1], "the two ledgers agree")


def harris_rows() -> Iterator[Row]:
    plain, guarded, full = (reddsim.load("harris-1962", s) for s in ({}, TERRITORIAL, ALL_OPTIONS))
    sites = np.random.default_rng(SEED).integers(plain_mesa.SHAPE, size=(plain_mesa.FEMALES, 2))
    quick = {
        "bare": partial(bare_loop, sites, *plain_mesa.round_footprint(plain_mesa.REDD_CELLS)),
        "simulate": partial(reddsim.simulate, plain, SEED),
        "jammed": partial(reddsim.simulate, guarded, SEED),
        "options": partial(reddsim.simulate, full, SEED),
        "tables": partial(with_tables, plain),
    }
    slow = {"mesa": partial(plain_mesa.safe_females, SEED), "agents": partial(with_agents, plain)}
    answers = {name: job() for name, job in (quick | slow).items()}
    harris = plain_mesa.FEMALES, answers["simulate"].outline.area
    stamped = np.count_nonzero(answers["bare"]) / plain_mesa.REDD_CELLS
    require_exact_s("the bare loop", stamped, *harris)
    require_exact_s("plain Mesa", answers["mesa"], *harris)
    require_exact_s("simulate", answers["simulate"].summary["safe_females"], *harris)
    require(answers["agents"].summary == answers["simulate"].summary, "both drivers agree")
    require(answers["tables"], "the two ledgers agree")
    check_jammed(answers["jammed"])
    check_all_options(answers["options"], answers["simulate"])

    repeats = dict.fromkeys(quick | slow, 3)
    seconds = best_times(quick | slow, rounds=10, repeats=repeats, clock=cpu_seconds)
    yield ratio("plain Mesa / simulate", seconds, "mesa", "simulate", least=50)
    yield ratio("simulate / bare loop", seconds, "simulate", "bare", most=2)
    yield ratio("jammed territorial / random", seconds, "jammed", "simulate", most=5)
    yield ratio("all options / none", seconds, "options", "simulate", most=3)
    yield ratio("plain Mesa / simulate with two tables", seconds, "mesa", "tables")
    yield ratio("plain Mesa / ReddModel", seconds, "mesa", "agents", least=1)


def scaling_row() -> Row:
    jobs = {
        name: partial(reddsim.simulate, reddsim.load("harris-1962", changes), SEED)
        for name, changes in (("small", SMALL), ("million", MILLION))
    }
    for name, job in jobs.items():
        check_random_siting(f"the {name} run", job().summary)
    # The short job gets more tries, because a slow spell of it would flatter the ratio.
    seconds = best_times(jobs, rounds=6, repeats={"small": 20}, clock=cpu_seconds)
    small, million = seconds["small"] / 20_000, seconds["million"] / 1_000_000
    detail = f"{1e9 * million:.0f} ns / {1e9 * small:.0f} ns"
    return Row("time per female, 1,000,000 / 20,000", million / small, detail, most=3)


def python(*arguments: str) -> int:
    """Run Python in a process of its own, and return its peak memory in bytes."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    require(status == 0, f"python {' '.join(arguments)} succeeds")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def run_command(folder: Path, *arguments: str) -> int:
    return python("-m", "reddsim", "run", *arguments, "--out", str(folder), "--overwrite")


def summary_in(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def memory_row(folder: Path) -> Row:
    settings = (f"--set={key}={value}" for key, value in MILLION.items())
    peak = run_command(folder, "harris-1962", *settings)
    summary = summary_in(folder)
    require((summary["females"], summary["bed"]["area_m2"]) == (1e6, 3e5), "a million use 30 ha")
    check_random_siting("the command's million", summary)
    return Row("peak memory for the million, GB", peak / 1e9, "with tables and report", most=2)


def start_up_row(folder: Path) -> Row:
    jobs = {
        "run": partial(run_command, folder, "harris-1960", "--no-report"),
        "import": partial(python, "-c", "import mesa, numba"),
    }
    jobs["run"]()
    check_random_siting("reddsim run", summary_in(folder))
    seconds = best_times(jobs, rounds=5, clock=cpu_seconds)
    return ratio("reddsim run / import mesa, numba", seconds, "run", "import", most=2)


def rows(scratch: Path) -> Iterator[Row]:
    yield from harris_rows()
    yield scaling_row()
    yield memory_row(scratch / "million")
    yield start_up_row(scratch / "start")


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        for row in rows(Path(scratch)):
            met = row.least <= row.value <= row.most
            missed |= not met
            target = f"at least {row.least:g}" if row.least else f"at most {row.most:g}"
            verdict = f"{target}: {'met' if met else 'MISSED'}"
            if not row.least and row.most == math.inf:
                verdict = "no target"
            print(f"{row.measure:38} {row.value:7.2f}  {verdict:20} {row.detail}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
