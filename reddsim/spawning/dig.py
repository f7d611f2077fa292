"""The dig kernel: a female turns over the gravel of her redd, and buries her own eggs in it."""

import numpy as np

from reddsim.bed.grid import LAST, ONE_BIT, SHIFT, TILE, lowest_bit, segment, window
from reddsim.compiling import inlined
from reddsim.spawning.mortality import kill, shaken_cells
from reddsim.spawning.shapes import Shapes, mark, rung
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
    _disturb_layers(world, she, draws)
    places = max(rules.pockets, 1)
    shape = min(rules.pocket, she.redd) if rules.pockets else she.redd
    each, odd = divmod(eggs, places)
    for place in range(places):
        dx, dy = _place_pocket(world.shapes, rules.first_cell, she.redd, shape, draws.pockets)
        _add_layers(world, i, each + (place < odd), shape, she.x + dx, she.y + dy)


@inlined
def _share_of_cell(eggs: int, cells: int) -> int:
    return ((np.int64(eggs) << _POINT) + cells - 1) // cells  # type: ignore[return-value]


@inlined
def _replace_eggs(world: World, i: int, eggs: int) -> None:
    """Even eggs and whole displacement: in each cell, hers take the place of what was there."""
    she, grid, shapes, sole = world.females[i], world.grid, world.shapes, world.gravel.sole
    taken, bits = world.gravel.taken[she.group], np.uint64(world.gravel.egg_bits & 31)
    owner = i << world.gravel.egg_bits  # rides above the eggs, so that one sum gives both
    share = _share_of_cell(eggs, shapes.cells[she.redd]) + (owner << _POINT)
    dealt, x, y = _HALF, she.x, she.y
    first = world.rules[she.group].first_cell
    stop = first + shapes.cells[she.redd]
    radius = shapes.outwards[stop - 1].radius
    in_one_tile = _within_tile(x, radius, grid.columns) & _within_tile(y, radius, grid.rows)
    centre, _ = segment(grid, x, y, 1)
    for k in range(np.uint64(first), np.uint64(stop)):
        offset = shapes.outwards[k]
        if in_one_tile:
            cell = np.uint64(centre + offset.step)
        else:
            cell = np.uint64(segment(grid, x + offset.dx, y + offset.dy, 1)[0])
        earlier = np.uint64(sole[cell])
        taken[earlier >> bits] += earlier & ((ONE_BIT << bits) - ONE_BIT)
        dealt = (dealt & _FRACTION) + share
        sole[cell] = dealt >> _POINT


@inlined
def _within_tile(place: int, radius: int, stop: int) -> bool:
    return ((place - radius) >> SHIFT == (place + radius) >> SHIFT) & (place + radius < stop)


@inlined
def _disturb_layers(world: World, she: Records, draws: Draws) -> None:
    """Visit each cell with eggs in her redd, and in any ring around it that she shakes."""
    rules, first, spans = world.rules[she.group], world.shapes.first, world.shapes.spans
    shaken = she.redd
    if rules.shock_reach:
        area = shaken_cells(she.redd_cells, rules.shock_reach)
        shaken = rules.first_shape + rung(area, she.rounding)
    middle_row = first[she.redd] - spans[first[she.redd]].dy
    for row in range(first[shaken], first[shaken + 1]):
        span, dug_from, dug_length = spans[np.uint64(row)], 0, 0
        if first[she.redd] <= middle_row + span.dy < first[she.redd + 1]:
            dug = spans[np.uint64(middle_row + span.dy)]
            dug_from, dug_length = dug.dx - span.dx, dug.length
        for done in range(0, span.length, TILE):
            x, y = she.x + span.dx + done, she.y + span.dy
            cells = window(world.grid, world.gravel.occupied, x, y, min(span.length - done, TILE))
            while cells:
                k = lowest_bit(cells)
                cell, _ = segment(world.grid, x + k, y, 1)
                in_redd = np.uint64(done + k - dug_from) < np.uint64(dug_length)
                _disturb_cell(world, she, np.uint64(cell), bool(in_redd), draws)
                cells &= cells - ONE_BIT


@inlined
def _disturb_cell(world: World, she: Records, cell: np.uint64, dug: bool, draws: Draws) -> None:
    """A dig removes eggs that it reaches, and its shock kills some young ones that it leaves."""
    gravel, now, rules = world.gravel, world.now[0], world.rules[she.group]
    above, index = 0, int(gravel.top[cell])
    while index:
        layer = gravel.layers[np.uint64(index)]
        below = layer.below
        if dug & (layer.depth_m <= she.depth_m):
            _displace(world, she, layer, draws.displacement)
        if layer.live | layer.dead:
            if rules.shock_mortality and now.day - layer.day <= rules.sensitive_days:
                kill(world, layer, rules.shock_mortality, draws.shock)
            above = index
        else:
            if above:
                gravel.layers[np.uint64(above)].below = below
            else:
                gravel.top[cell] = below
            layer.below, now.spare_layer = now.spare_layer, index
        index = below
    if not above:
        gravel.occupied[cell >> np.uint64(SHIFT)] &= ~(ONE_BIT << (cell & np.uint64(LAST)))


@inlined
def _displace(world: World, she: Records, layer: Records, rng: np.random.Generator) -> None:
    gravel, chance, lost = world.gravel, world.rules[she.group].displaces, layer.live
    if chance < 1:
        lost = rng.binomial(np.int64(layer.live), chance)
        if layer.dead:  # these are in the ledger already, as died
            layer.dead -= rng.binomial(np.int64(layer.dead), chance)
    else:
        layer.dead = 0
    layer.live -= lost
    gravel.taken[she.group, np.uint64(layer.owner)] += lost
    if gravel.hit.size and lost:
        if not gravel.hit_eggs[layer.owner]:
            gravel.hit[world.now[0].owners_hit] = layer.owner
            world.now[0].owners_hit += 1
        gravel.hit_eggs[layer.owner] += lost


@inlined
def _add_layers(world: World, i: int, eggs: int, shape: int, x: int, y: int) -> None:
    gravel, shapes, now, she = world.gravel, world.shapes, world.now[0], world.females[i]
    share, dealt = _share_of_cell(eggs, shapes.cells[shape]), _HALF
    first = world.rules[she.group].first_cell
    for k in range(np.uint64(first), np.uint64(first + shapes.cells[shape])):
        dealt = (dealt & _FRACTION) + share
        if not dealt >> _POINT:
            continue
        offset = shapes.outwards[k]
        cell = np.uint64(segment(world.grid, x + offset.dx, y + offset.dy, 1)[0])
        index = now.spare_layer
        if index:
            now.spare_layer = gravel.layers[np.uint64(index)].below
        else:
            now.layers_used += 1
            index = now.layers_used
        layer = gravel.layers[np.uint64(index)]
        layer.owner, layer.live, layer.dead = i, dealt >> _POINT, 0
        layer.depth_m, layer.day, layer.group = she.depth_m, now.day, she.group
        layer.below, gravel.top[cell] = gravel.top[cell], index
        gravel.occupied[cell >> np.uint64(SHIFT)] |= ONE_BIT << (cell & np.uint64(LAST))


@inlined
def _place_pocket(
    shapes: Shapes, first_cell: int, redd: int, pocket: int, rng: np.random.Generator
) -> tuple[int, int]:
    """A random offset at which a pocket lies wholly in the redd; failing that, the centre."""
    first, stop = shapes.first[redd], shapes.first[redd + 1]
    for _ in range(_POCKET_TRIES if pocket != redd else 0):
        centre = shapes.outwards[np.uint64(first_cell + int(rng.random() * shapes.cells[redd]))]
        row, inside = first + centre.dy - shapes.spans[first].dy, True
        for part in range(shapes.first[pocket], shapes.first[pocket + 1]):
            span = shapes.spans[np.uint64(part)]
            if not first <= row + span.dy < stop:
                inside = False
                break
            room, dx = shapes.spans[np.uint64(row + span.dy)], centre.dx + span.dx
            inside &= (room.dx <= dx) & (dx + span.length <= room.dx + room.length)
        if inside:
            return centre.dx, centre.dy
    return 0, 0
