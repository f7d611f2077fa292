"""A day on the spawning bed. Both drivers, `simulate` and `ReddModel`, run these rules."""

import numpy as np

from reddsim.compiling import drawing_kernel, inlined, kernel, subroutine
from reddsim.spawning.dig import dig_and_lay
from reddsim.spawning.mortality import dry_out
from reddsim.spawning.shapes import touches
from reddsim.spawning.sites import choose_site, reopen
from reddsim.spawning.state import NOWHERE, Draws, World
from reddsim.spawning.territory import guard, renew_territories


@drawing_kernel
def live_until(world: World, draws: Draws, day: int) -> None:
    """Run whole days, up to the morning of `day`."""
    _live_until(world, draws, day)


@subroutine
def _live_until(world: World, draws: Draws, day: int) -> None:
    while world.now[0].day < day:
        _morning(world, draws.turns)
        for turn in range(world.now[0].waiting):
            i = world.queue[turn]
            if world.females[i].ripe_day > world.now[0].day:
                continue
            x, y = choose_site(world, world.females[i], draws.sites)
            if x != NOWHERE:
                _spawn(world, i, x, y, draws)
        _evening(world, draws.drying)


@subroutine
def _morning(world: World, rng: np.random.Generator) -> None:
    """New females arrive and join those still waiting, and old territories lapse."""
    now, queue = world.now[0], world.queue
    blocked_yesterday = now.waiting > 0
    while now.arrived < len(world.females) and world.females[now.arrived].arrival_day <= now.day:
        queue[now.waiting] = now.arrived
        now.waiting += 1
        now.arrived += 1
    if blocked_yesterday:  # a day's newcomers are in random order already
        for turn in range(now.waiting - 1, 0, -1):
            other = int(rng.random() * (turn + 1))
            queue[turn], queue[other] = queue[other], queue[turn]
    if now.waiting:
        reopen(world)
        if world.sites.guarded:
            renew_territories(world)


@inlined
def _spawn(world: World, i: int, x: int, y: int, draws: Draws) -> None:
    """She digs her redd, lays her eggs in it and starts to guard."""
    now, she = world.now[0], world.females[i]
    she.x, she.y, she.spawn_day = x, y, now.day
    world.order[now.spawned] = i
    now.spawned += 1
    dig_and_lay(world, i, she.eggs - she.retained - she.spilled, draws)
    she.guard_days = min(she.guard_days, she.death_day - now.day)
    if she.guard_days > 0:
        she.territory = guard(world, she)


@subroutine
def _evening(world: World, rng: np.random.Generator) -> None:
    """The day's losses go in the ledger. A female at the end of her life dies, spawned or not."""
    now, taken, killed = world.now[0], world.gravel.taken, world.gravel.killed
    if world.gravel.dry.size:
        dry_out(world, rng)
    for diggers in range(len(world.rules) if now.waiting else 0):
        for i in range(now.arrived):
            if taken[diggers, i]:
                owner, eggs = world.females[i], taken[diggers, i]
                owner.displaced += eggs
                world.displaced[now.day, owner.group, owner.spawn_day] += eggs
                world.displaced_by[owner.group, diggers] += eggs
                taken[diggers, i] = 0
    for i in range(now.arrived if killed.size else 0):
        if killed[i]:
            owner = world.females[i]
            owner.died += killed[i]
            world.died[now.day, owner.group, owner.spawn_day] += killed[i]
            killed[i] = 0
    now.day += 1
    tried, now.waiting = now.waiting, 0
    for turn in range(tried):
        she = world.females[world.queue[turn]]
        if she.spawn_day < 0 and she.death_day > now.day:
            world.queue[now.waiting] = world.queue[turn]
            now.waiting += 1


# The same day in pieces, for a driver that steps in between one female and the next.


@drawing_kernel
def start_day(world: World, draws: Draws) -> None:
    """The morning."""
    _morning(world, draws.turns)


@drawing_kernel
def usual_site(world: World, i: int, rng: np.random.Generator) -> tuple[int, int]:
    """The site that the scenario's rule gives female i."""
    return choose_site(world, world.females[i], rng)


@kernel
def obstacles(world: World, i: int, x: int, y: int) -> tuple[bool, bool]:
    """Whether her redd at (x, y) would leave the gravel, and whether it is closed to her at all."""
    grid, shapes, redd = world.grid, world.shapes, world.females[i].redd
    return (
        touches(grid, shapes, grid.off_gravel, redd, x, y),
        touches(grid, shapes, world.sites.closed, redd, x, y),
    )


@drawing_kernel
def spawn_at(world: World, i: int, x: int, y: int, draws: Draws) -> None:
    """Female i spawns at (x, y)."""
    _spawn(world, i, x, y, draws)


@drawing_kernel
def end_day(world: World, draws: Draws) -> None:
    """The evening."""
    _evening(world, draws.drying)
