"""The dig kernel: a female turns over the gravel of her redd, and buries her own eggs in it."""

import numpy as np

from reddsim.bed.grid import LAST, ONE_BIT, SHIFT, bits_at, lowest_bit, segment
from reddsim.compiling import inlined
from reddsim.spawning.mortality import shock
from reddsim.spawning.shapes import Shapes, mark
from reddsim.spawning.state import Draws, Records, World

# Whole eggs are dealt over cells by adding a fixed-point share and taking the whole part.
_POINT = 32
_FRACTION = (1 << _POINT) - 1
_HALF = 1 << (_POINT - 1)
_POCKET_TRIES = 40


@inlined
def dig_and_lay(world: World, i: int, eggs: int, draws: Draws) -> None:
    """Female i digs at her site, displacing earlier eggs, and lays `eggs` there."""
    she = world.females[i]
    rules = world.rules[she.group]
    if world.gravel.dug.size:
        mark(world.grid, world.shapes, world.gravel.dug, she.redd, she.x, she.y)
    if world.gravel.sole.size:
        _replace_eggs(world, i, eggs)
        return
    _displace_layers(world, she, draws.displacement)
    if rules.shock_mortality:
        shock(world, she, draws.shock)
    places = max(rules.pockets, 1)
    shape = min(rules.pocket, she.redd) if rules.pockets else she.redd
    for place in range(places):
        dx, dy = _place_pocket(world.shapes, she.redd, shape, draws.pockets)
        share = eggs * (place + 1) // places - eggs * place // places
        _add_layers(world, i, share, shape, she.x + dx, she.y + dy)


@inlined
def _share_of_cell(eggs: int, cells: int) -> int:
    return ((np.int64(eggs) << _POINT) + cells - 1) // cells  # type: ignore[return-value]


@inlined
def _replace_eggs(world: World, i: int, eggs: int) -> None:
    """Even eggs and whole displacement: in each cell, hers take the place of what was there."""
    she, shapes, sole = world.females[i], world.shapes, world.gravel.sole
    taken, hers = world.gravel.taken[she.group], np.int64(i) << _POINT
    share, dealt = _share_of_cell(eggs, shapes.cells[she.redd]), _HALF
    x, y = np.int64(she.x), np.int64(she.y)
    for row in range(shapes.first[she.redd], shapes.first[she.redd + 1]):
        span, done = shapes.spans[np.uint64(row)], 0
        while done < span.length:
            start, count = segment(world.grid, x + span.dx + done, y + span.dy, span.length - done)
            for cell in range(np.uint64(start), np.uint64(start + count)):
                earlier = sole[cell]
                taken[np.uint64(earlier >> _POINT)] += earlier & _FRACTION
                sole[cell] = hers | (((dealt + share) >> _POINT) - (dealt >> _POINT))
                dealt += share
            done += count


@inlined
def _displace_layers(world: World, she: Records, rng: np.random.Generator) -> None:
    shapes = world.shapes
    for row in range(shapes.first[she.redd], shapes.first[she.redd + 1]):
        span, done = shapes.spans[np.uint64(row)], 0
        while done < span.length:
            x, y = she.x + span.dx + done, she.y + span.dy
            start, count = segment(world.grid, x, y, span.length - done)
            cells = bits_at(world.gravel.occupied, start, count)
            while cells:
                _displace_in_cell(world, she, start + lowest_bit(cells), rng)
                cells &= cells - ONE_BIT
            done += count


@inlined
def _displace_in_cell(world: World, she: Records, cell: int, rng: np.random.Generator) -> None:
    gravel, now = world.gravel, world.now[0]
    chance = world.rules[she.group].displaces
    above, index = 0, int(gravel.top[cell])
    while index:
        layer = gravel.layers[index]
        below = layer.below
        if she.depth_m and world.females[layer.owner].depth_m > she.depth_m:
            above, index = index, below
            continue
        if layer.dead:  # these are in the ledger already, as died
            layer.dead -= some_of(layer.dead, chance, rng)
        lost = some_of(layer.live, chance, rng)
        layer.live -= lost
        gravel.taken[she.group, layer.owner] += lost
        if gravel.hit.size and lost:
            if not gravel.hit_eggs[layer.owner]:
                gravel.hit[now.owners_hit] = layer.owner
                now.owners_hit += 1
            gravel.hit_eggs[layer.owner] += lost
        if layer.live or layer.dead:
            above = index
        else:
            if above:
                gravel.layers[above].below = below
            else:
                gravel.top[cell] = below
            layer.below, now.spare_layer = now.spare_layer, index
        index = below
    if not above:
        gravel.occupied[cell >> SHIFT] &= ~(ONE_BIT << np.uint64(cell & LAST))


@inlined
def some_of(eggs: int, chance: float, rng: np.random.Generator) -> int:
    """How many eggs a thing befalls, if it befalls each with this chance."""
    return eggs if chance >= 1 else int(rng.binomial(np.int64(eggs), chance))


@inlined
def _add_layers(world: World, i: int, eggs: int, shape: int, x: int, y: int) -> None:
    gravel, shapes, now = world.gravel, world.shapes, world.now[0]
    share, dealt = _share_of_cell(eggs, shapes.cells[shape]), _HALF
    for row in range(shapes.first[shape], shapes.first[shape + 1]):
        span, done = shapes.spans[np.uint64(row)], 0
        while done < span.length:
            start, count = segment(world.grid, x + span.dx + done, y + span.dy, span.length - done)
            for cell in range(np.uint64(start), np.uint64(start + count)):
                laid = ((dealt + share) >> _POINT) - (dealt >> _POINT)
                dealt += share
                if not laid:
                    continue
                index = now.spare_layer
                if index:
                    now.spare_layer = gravel.layers[index].below
                else:
                    now.layers_used += 1
                    index = now.layers_used
                layer = gravel.layers[index]
                layer.owner, layer.live, layer.dead, layer.below = i, laid, 0, gravel.top[cell]
                gravel.top[cell] = index
                word, bit = divmod(cell, np.uint64(LAST + 1))
                gravel.occupied[word] |= ONE_BIT << bit
            done += count


@inlined
def _place_pocket(
    shapes: Shapes, redd: int, pocket: int, rng: np.random.Generator
) -> tuple[int, int]:
    """A random offset at which a pocket lies wholly in the redd; failing that, the centre."""
    first, stop = shapes.first[redd], shapes.first[redd + 1]
    for _ in range(_POCKET_TRIES if pocket != redd else 0):
        row, k = first, int(rng.random() * shapes.cells[redd])
        while k >= shapes.spans[row].length:
            k -= shapes.spans[row].length
            row += 1
        dx, inside = shapes.spans[row].dx + k, True
        for part in range(shapes.first[pocket], shapes.first[pocket + 1]):
            span = shapes.spans[part]
            if not first <= row + span.dy < stop:
                inside = False
                break
            room = shapes.spans[row + span.dy]
            inside &= room.dx <= dx + span.dx <= room.dx + room.length - span.length
        if inside:
            return dx, shapes.spans[row].dy
    return 0, 0
