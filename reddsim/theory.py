"""Closed forms for redd superimposition.

N females spawn on a bed with room for L redds (its capacity), and S females' worth of eggs
remain. Equation numbers are those of McNeil 1964, J. Fish. Res. Bd. Canada 21(6).

Numbers give a float; arrays broadcast and give an array. `safe_females`, `females_needed`,
`mortality` and `survival_between` also take densities, such as females per 100 m², provided
that all arguments share the unit. The others count whole sites and need the whole bed's numbers.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reddsim.errors import InputError

__all__ = [
    "females_needed",
    "mortality",
    "safe_females",
    "safe_females_finite",
    "safe_females_territorial",
    "safe_females_weighted",
    "survival_between",
    "survival_by_order",
]

_Floats = NDArray[np.float64]


def safe_females(females: ArrayLike, capacity: ArrayLike) -> Any:
    """Females' worth of eggs left by random siting: S = L(1 − e^(−N/L)) (equation 1)."""
    n, room = _numbers(females=females, capacity=capacity)
    return _plain(-room * np.expm1(-n / room))


def females_needed(safe: ArrayLike, capacity: ArrayLike) -> Any:
    """Females that must spawn for `safe` to remain: N = L ln L − L ln(L − S) (equation 13).

    For S = 50 and L = 106.4 this is 67.5; the paper prints 68.1.
    """
    s, room = _numbers(safe=safe, capacity=capacity)
    _require(s < room, s, "safe must be below capacity, which no number of females reaches")
    return _plain(-room * np.log1p(-s / room))


def mortality(females: ArrayLike, capacity: ArrayLike) -> Any:
    """Share of eggs displaced, from 0 to 1: (N − S)/N (equation 14). It is 0 for no females."""
    n, room = _numbers(females=females, capacity=capacity)
    return _plain(1 - _mean_decay(n / room))


def safe_females_finite(females: ArrayLike, capacity: ArrayLike) -> Any:
    """The exact mean of S on a bed of finite size: S = L(1 − (1 − 1/L)^N).

    It holds on a checkerboard of L sites. It also holds on a wrapped bed of area A for equal
    redds of area a and any shape, where a dig removes a share φ of the eggs that it reaches,
    with L = A/(φa). Equation 1 is its limit for large L.
    """
    n, room = _numbers(females=females, capacity=capacity)
    return _plain(-room * np.expm1(_log_chance_missed(n, room)))


def safe_females_territorial(
    daily_counts: ArrayLike, capacity: ArrayLike, guard_days: float
) -> Any:
    """The exact mean of S on a checkerboard with guarding: S = L(1 − Π(1 − n_t/F_t)).

    On day t, n_t females share out the F_t sites that nobody guards. Each guards on the day she
    spawns and the next `guard_days` − 1, so F_t is L less the spawners of those earlier days.
    `guard_days` may be 0 (random siting) or `math.inf`. The form holds only if nobody has to
    wait for a site, so a run that crowds the bed beyond that is refused.
    """
    (counts,) = _numbers(daily_counts=daily_counts)
    (room,) = _numbers(capacity=capacity)
    if counts.ndim != 1:
        raise InputError("daily_counts must be a flat list with one count for each day.")
    days = _as_floats("guard_days", guard_days)
    if days.ndim or not (days >= 0 and days == np.floor(days)):
        raise InputError(f"guard_days must be one whole number, 0 or more; got {guard_days}.")
    if days == 0:
        return safe_females_finite(counts.sum(), room)

    before = np.cumsum(counts) - counts
    first_day_guarded = np.maximum(np.arange(counts.size) - (days - 1), 0).astype(int)
    free = room[..., np.newaxis] - (before - before[first_day_guarded])
    crowded = np.argwhere(counts > free + 1e-9 * room[..., np.newaxis])
    if crowded.size:
        day = crowded[0, -1]
        raise InputError(
            f"On day {day + 1}, {counts[day]:g} females arrive to {free[tuple(crowded[0])]:g} "
            "free sites. The formula holds only if nobody waits; simulate this run instead."
        )
    taken = np.divide(counts, np.maximum(free, counts), out=np.zeros_like(free), where=counts > 0)
    return _plain(room * (1 - np.prod(1 - taken, axis=-1)))


def safe_females_weighted(females: ArrayLike, chances: ArrayLike, redd_cells: float = 1) -> Any:
    """The exact mean of S when some sites are preferred: S = Σ(1 − (1 − q_c)^N) ÷ cells in a redd.

    `chances` holds q_c, the chance that one dig covers cell c, for every cell of the bed; they add
    up to `redd_cells`. On a checkerboard a site is one cell. Redds are equal and unguarded, their
    eggs lie evenly, and a dig removes every egg that it reaches.
    """
    (n,), (q,) = _numbers(females=females), _numbers(chances=chances)
    (cells,) = _numbers(redd_cells=redd_cells)
    _require(q <= 1, q, "chances must be at most 1")
    if cells.ndim or not cells > 0 or not np.isclose(q.sum(), cells, rtol=1e-6):
        raise InputError(f"chances must add up to redd_cells ({redd_cells}); got {q.sum():g}.")
    covered = 1 - (1 - q.ravel()) ** n[..., np.newaxis]
    return _plain(covered.sum(axis=-1) / cells)


def survival_by_order(order: ArrayLike, females: ArrayLike, capacity: ArrayLike) -> Any:
    """Share of her eggs that the k-th of N females keeps: (1 − 1/L)^(N − k), with k from 1."""
    k, n, room = _numbers(order=order, females=females, capacity=capacity)
    _require((k >= 1) & (k <= n), k, "order must run from 1 (the first to spawn) to females")
    return _plain(np.exp(_log_chance_missed(n - k, room)))


def survival_between(u: ArrayLike, v: ArrayLike, females: ArrayLike, capacity: ArrayLike) -> Any:
    """Share of their eggs kept by the females between fractions u and v of the spawning order.

    With x = N/L it is (e^(−x(1−v)) − e^(−x(1−u))) / (x(v − u)): `survival_by_order` averaged
    over that part of the run, for large L. The earliest third is u = 0, v = 1/3.
    """
    start, end, n, room = _numbers(u=u, v=v, females=females, capacity=capacity)
    _require(end <= 1, end, "v is a fraction of the run and must be at most 1")
    _require(start <= end, start, "u must not be above v")
    load = n / room
    return _plain(np.exp(-load * (1 - end)) * _mean_decay(load * (end - start)))


def _mean_decay(x: _Floats) -> _Floats:
    """(1 − e^(−x))/x, which tends to 1 as x tends to 0."""
    return np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x > 0)


def _log_chance_missed(digs: _Floats, room: _Floats) -> _Floats:
    """ln (1 − 1/L)^digs, kept accurate for huge beds and defined for a bed of one site."""
    _require(room >= 1, room, "capacity must be at least 1 redd")
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(digs > 0, digs * np.log1p(-1 / room), -0.0)


def _numbers(**arguments: ArrayLike) -> tuple[_Floats, ...]:
    """The arguments as finite, non-negative arrays of one shape."""
    arrays = {name: _as_floats(name, value) for name, value in arguments.items()}
    for name, array in arrays.items():
        _require(np.isfinite(array), array, f"{name} must be a finite number")
        if name == "capacity":
            _require(array > 0, array, "capacity must be above 0")
        _require(array >= 0, array, f"{name} must not be negative")
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"Shapes differ: {shapes}. Give one number or equal lengths.") from None


def _as_floats(name: str, value: ArrayLike) -> _Floats:
    try:
        array = np.asarray(value)
        if value is not None and array.dtype.kind in "iufO":
            return array.astype(np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a number or an array of numbers; got {value!r:.60}.")


def _require(holds: NDArray[np.bool_], values: _Floats, rule: str) -> None:
    if not holds.all():
        raise InputError(f"{rule}; got {values[~holds][0]:g}.")


def _plain(values: _Floats) -> Any:
    return float(values) if np.ndim(values) == 0 else values
