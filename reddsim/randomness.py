"""Named random streams, so that switching one process on leaves the others' draws alone."""

import hashlib
import secrets
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reddsim.errors import InputError
from reddsim.limits import MAX_SEED


@dataclass(frozen=True)
class Streams:
    """The random numbers of one replicate of one seed."""

    seed: int
    replicate: int = 0

    def __post_init__(self) -> None:
        for name in ("seed", "replicate"):
            value = getattr(self, name)
            whole = isinstance(value, Integral) and not isinstance(value, bool)
            if not whole or not 0 <= int(value) <= MAX_SEED:
                raise InputError(
                    f"The {name} must be a whole number from 0 to {MAX_SEED}, not {value!r}."
                )
            object.__setattr__(self, name, int(value))

    def __call__(self, process: str) -> np.random.Generator:
        """A fresh generator that depends only on the seed, the replicate and this name."""
        key = hashlib.sha256(f"{self.seed}/{self.replicate}/{process}".encode()).digest()
        return np.random.Generator(np.random.PCG64(np.frombuffer(key, "<u4")))


def choose_seed(*candidates: int | None) -> int:
    """The first seed that was given, or a new one."""
    return next((seed for seed in candidates if seed is not None), secrets.randbits(32))


def round_at_random(values: ArrayLike, rng: np.random.Generator) -> NDArray[np.int64]:
    """Round up or down so that the mean holds: 10.8 becomes 11 four times in five."""
    values = np.asarray(values, dtype=float)
    return (values + rng.random(values.shape)).astype(np.int64)


def apportion(expected: NDArray[np.float64], phase: float) -> NDArray[np.int64]:
    """Whole females, rounding the running total so that no fraction of a fish is lost."""
    running = np.floor(np.round(np.cumsum(expected), 6) + phase).astype(np.int64)
    running[1:] -= running[:-1].copy()
    return running
