"""Eggs that die where they lie. They stay in the gravel until someone digs them up."""

import math

import numpy as np

from reddsim.bed.grid import ONE_BIT, SHIFT, TILE, bits_at, lowest_bit, segment
from reddsim.compiling import inlined, subroutine
from reddsim.spawning.shapes import rung
from reddsim.spawning.state import Records, World


@inlined
def shaken_cells(redd_cells: float, reach_cells: float) -> float:
    """The area that a dig shakes: that of a round redd, with its radius longer by the reach."""
    return (
        (math.sqrt(redd_cells) + math.sqrt(math.pi) * reach_cells) ** 2
        if reach_cells
        else redd_cells
    )


@inlined
def shock(world: World, she: Records, rng: np.random.Generator) -> None:
    """Her digging kills a share of the young eggs that it leaves in and around her redd."""
    rules, shapes, gravel = world.rules[she.group], world.shapes, world.gravel
    shape = rules.first_shape + rung(shaken_cells(she.redd_cells, rules.shock_reach), she.rounding)
    laid_since = world.now[0].day - rules.sensitive_days
    for row in range(shapes.first[shape], shapes.first[shape + 1]):
        span, done = shapes.spans[np.uint64(row)], 0
        while done < span.length:
            x, y = she.x + span.dx + done, she.y + span.dy
            start, count = segment(world.grid, x, y, span.length - done)
            cells = bits_at(gravel.occupied, start, count)
            while cells:
                index = gravel.top[np.uint64(start + lowest_bit(cells))]
                while index:
                    layer = gravel.layers[np.uint64(index)]
                    if world.females[np.uint64(layer.owner)].spawn_day >= laid_since:
                        _kill(world, layer, rules.shock_mortality, rng)
                    index = layer.below
                cells &= cells - ONE_BIT
            done += count


@subroutine
def dry_out(world: World, rng: np.random.Generator) -> None:
    """A day out of the water, for the eggs in dry patches."""
    gravel = world.gravel
    for k in range(len(world.grid.strips)):
        strip = world.grid.strips[k]
        if not gravel.dry[strip.patch]:
            continue
        start, _ = segment(world.grid, strip.x, strip.y, TILE)
        cells = gravel.occupied[start >> SHIFT] & strip.cells
        while cells:
            index = gravel.top[start + lowest_bit(cells)]
            while index:
                layer = gravel.layers[index]
                survival = world.rules[world.females[layer.owner].group].dry_survival
                _kill(world, layer, 1 - survival, rng)
                index = layer.below
            cells &= cells - ONE_BIT


@inlined
def _kill(world: World, layer: Records, share: float, rng: np.random.Generator) -> None:
    eggs = int(layer.live * share + rng.random())
    layer.live -= eggs
    layer.dead += eggs
    owner = world.females[np.uint64(layer.owner)]
    owner.died += eggs
    world.died[world.now[0].day, owner.group, owner.spawn_day] += eggs
