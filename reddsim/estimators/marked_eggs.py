"""Fukushima's Poisson likelihood for marked eggs (equations 5.1 to 5.7), and its maximum.

Given the staying rates f, each catchability q has a closed form, so at most three parameters are
searched. Every array has one row for each data set, so that a whole bootstrap is fitted at once.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from reddsim.estimators.data import Floats

DAYS = 3
EDGE = 1e-9  # f stays this far inside 0 to 1, where every logarithm is finite
_STEPS = 300
_HALVINGS = 30
_GAIN = 1e-8  # in log-likelihood


@dataclass(frozen=True)
class Design:
    """The experiments. A cell is the catch of one release group on one day."""

    experiment: NDArray[np.intp]
    """For each day, counted from 0."""
    first_cell: NDArray[np.intp]
    """For each day, the cell of the group released on it."""
    day: NDArray[np.intp]
    """For each cell, the day of the catch."""
    age: NDArray[np.intp]
    """For each cell, the days since release: 0, 1 or 2."""
    released: Floats
    """For each cell, the size of its group."""
    calm: Floats
    """For each cell and each of its days adrift, the lowest discharge ÷ that day's."""


@dataclass(frozen=True)
class Fit:
    """One model's parameters, a row for each data set."""

    f: Floats
    q: Floats
    capture: Floats
    """p for each day."""
    expected: Floats
    """The mean catch in each cell."""
    log_likelihood: Floats
    converged: NDArray[np.bool_]


class Likelihood:
    """Model 1 (f by day adrift, q by experiment), 2 (one f) or 3 (one q)."""

    def __init__(self, design: Design, model: int) -> None:
        self.design = design
        self.rates = 1 if model == 2 else DAYS
        self._rate_of_age = np.ones((DAYS, 1)) if model == 2 else np.eye(DAYS)
        self._q_of_day = design.experiment * (model != 3)
        self._member = np.eye(self._q_of_day.max() + 1)[self._q_of_day[design.day]]
        self._stays = np.arange(DAYS) < design.age[:, None]
        self._leaves = np.arange(DAYS) == design.age[:, None]
        self._last_calm = design.calm[self._leaves]
        self._exposed = design.released * np.where(self._stays, design.calm, 1).prod(axis=1)

    def best(self, catch: Floats) -> Fit:
        """The highest of the maxima reached from starts spread over the range of f."""
        starts = np.array(list(product((0.1, 0.5, 0.9), repeat=self.rates)))
        fits = self.climb(np.tile(catch, (len(starts), 1)), starts)
        top = int(np.argmax(fits.log_likelihood + 100 * _GAIN * fits.converged))
        return Fit(**{name: rows[top : top + 1] for name, rows in vars(fits).items()})

    def climb(self, catch: Floats, start: Floats) -> Fit:
        """Newton's method within the bounds, halving any step that would go downhill."""
        first = catch[:, self.design.first_cell]
        index = first / np.maximum(first.max(axis=1, keepdims=True), 1)
        weight = index[:, self.design.day]
        # A day without first-day recaptures has p = 0, so the model can explain no catch on it.
        catch = np.where(weight > 0, catch, 0)
        f = np.broadcast_to(start, (len(catch), self.rates)).copy()
        q, expected, height = self._profile(f, catch, weight)
        climbing = np.arange(len(catch))
        for _ in range(_STEPS):
            before = height[climbing]
            rows = climbing
            step = self._step(f[rows], q[rows], catch[rows], expected[rows])
            for _ in range(_HALVINGS):
                # Approach a bound by stages: the likelihood can be too steep there to leave it.
                trial = np.clip(f[rows] + step, f[rows] / 100, 1 - (1 - f[rows]) / 100)
                trial = np.clip(trial, EDGE, 1 - EDGE)
                found = self._profile(trial, catch[rows], weight[rows])
                up = found[2] >= height[rows] - _GAIN / 10
                for kept, new in zip((f, q, expected, height), (trial, *found), strict=True):
                    kept[rows[up]] = new[up]
                rows, step = rows[~up], step[~up] / 2
                if not len(rows):
                    break
            climbing = climbing[height[climbing] - before > _GAIN]
            if not len(climbing):
                break
        converged = ~np.isin(np.arange(len(catch)), climbing)
        return Fit(f, q, q[:, self._q_of_day] * index, expected, height, converged)

    def _profile(self, f: Floats, catch: Floats, weight: Floats) -> tuple[Floats, Floats, Floats]:
        """The best q for these f, with the expected catches and the log-likelihood."""
        by_age = f @ self._rate_of_age.T
        stayed = np.cumprod(np.column_stack([np.ones(len(f)), by_age[:, :-1]]), axis=1)
        age = self.design.age
        exposed = weight * self._exposed * stayed[:, age] * (1 - by_age[:, age] * self._last_calm)
        q = np.minimum(_ratio(catch @ self._member, exposed @ self._member), 1)
        expected = exposed * (q @ self._member.T)
        return q, expected, np.sum(xlogy(catch, expected) - expected, axis=1)

    def f1_standard_error(self, fit: Fit) -> float:
        """From the information at the maximum. It is vast if the data cannot tell f1 from q."""
        _, information, _ = self._derivatives(fit.f, fit.q, fit.expected, fit.expected)
        first = np.eye(self.rates)[:1]
        return float(np.sqrt(_solve(information, first, np.ones(first.shape, bool))[0, 0]))

    def _derivatives(
        self, f: Floats, q: Floats, catch: Floats, expected: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The score for f, and its expected and observed information, with q at its best."""
        by_age = f @ self._rate_of_age.T
        leaving = self._last_calm / (1 - by_age[:, self.design.age] * self._last_calm)
        slope = self._stays / by_age[:, None, :] - self._leaves * leaving[:, :, None]
        excess = (catch - expected)[:, None, :]
        bend = excess @ slope**2 @ self._rate_of_age
        slope = slope @ self._rate_of_age
        # The part of each slope that is common to an experiment is absorbed by its q.
        common = _ratio(
            self._member.T @ (expected[:, :, None] * slope), (expected @ self._member)[:, :, None]
        )
        slope = slope - self._member @ (common * (q < 1)[:, :, None])
        information = slope.transpose(0, 2, 1) @ (expected[:, :, None] * slope)
        return (excess @ slope)[:, 0], information, information + bend * np.eye(self.rates)

    def _step(self, f: Floats, q: Floats, catch: Floats, expected: Floats) -> Floats:
        score, information, observed = self._derivatives(f, q, catch, expected)
        free = ~np.where(score < 0, f <= EDGE, f >= 1 - EDGE)
        # Newton's step where the likelihood is concave, and Fisher's elsewhere.
        concave = np.linalg.eigvalsh(_among(observed, free))[:, 0] > 0
        information = np.where(concave[:, None, None], observed, information)
        step = _solve(information, score, free)
        # A rate that is about to stop at a bound must not drag the others with it.
        room = np.where(step < 0, f, 1 - f)
        stopping = (abs(step) > room) & (step * score > 0)
        others = _solve(information, score, free & ~stopping)
        return np.where(stopping, np.sign(step) * room, others)


def _among(information: Floats, free: NDArray[np.bool_]) -> Floats:
    """The information on the free rates, with a slight ridge so that it can be inverted."""
    eye = np.eye(free.shape[1])
    return information * free[:, :, None] * free[:, None, :] * (1 + 1e-9 * eye) + 1e-9 * eye


def _solve(information: Floats, score: Floats, free: NDArray[np.bool_]) -> Floats:
    step = np.linalg.solve(_among(information, free), (score * free)[:, :, None])
    return np.asarray(step[:, :, 0], dtype=float)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
