"""Eggs lost from a spawning bed, from drift nets calibrated with marked eggs."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy

from reddsim.errors import InputError
from reddsim.estimators.bootstrap import bias_corrected, check_resamples, percentile
from reddsim.estimators.data import Floats, read_data
from reddsim.estimators.estimate import Estimate, check_level, limited
from reddsim.estimators.loading import Reading, Source
from reddsim.estimators.marked_eggs import DAYS, Fit, Likelihood
from reddsim.estimators.net_catches import ROLES, Nets, read_nets, require_recaptures, usable_cells
from reddsim.io.tables.table import listed
from reddsim.randomness import Streams

MODELS = (1, 2, 3)
_BOUND = 1e-4
_UNPLACED = 0.5  # with this standard error, a rate could lie anywhere from 0 to 1
_FEW_RECAPTURES = 10  # a count of 10 has a coefficient of variation of about a third
_UNEVEN_RELEASES = 1.1
_UNEVEN_LEAVING = 1.25  # at 1.5, 95% limits on the total already cover only about 80%
_CELLS_AT_ONCE = 50_000


def egg_loss(
    data: Source,
    *,
    model: int | None = None,
    bootstrap: int = 500,
    seed: int = 1,
    level: float = 0.95,
    **reading: Unpack[Reading],
) -> Estimate:
    """Daily egg loss by Fukushima's marked-egg likelihood (1996, equations 5.1 to 5.9).

    Model 1 has a staying rate f for each day adrift and a catchability q for each experiment.
    Model 2 has one f, and model 3 has one q. The default is model 1, or model 2 where the data
    cannot place model 1. `bootstrap` counts the resamples; 0 skips intervals.
    """
    if model is not None and str(model) not in map(str, MODELS):
        raise InputError(f"model must be 1, 2 or 3; got {model}.")
    check_level(level)
    warnings = check_resamples(bootstrap, level)
    rng = Streams(seed)("egg-loss bootstrap")
    source = read_data(data, ROLES, **reading)
    source.require_one_series()
    nets = read_nets(source)
    require_recaptures(source, nets)

    fits = {each: Likelihood(nets.design, each).best(nets.catch) for each in MODELS}
    placed = {
        each: Likelihood(nets.design, each).f1_standard_error(fits[each]) <= _UNPLACED
        for each in MODELS
    }
    if model is None and not placed[1]:
        model = 2
        warnings.append(
            "Fitted model 2, because discharge changes too little, or recaptures are too few, for "
            "model 1. The loss rests on one staying rate for every day adrift."
        )
    model = int(model or 1)
    fit = fits[model]
    if not fit.converged[0]:
        raise source.error(f"model {model} did not converge. Try another --model.")
    models = [_goodness(nets, each, fits[each]) for each in MODELS]
    goodness = models[model - 1]
    if goodness["residual_df"] < 1:
        raise source.error(
            f"too few counts of recaptures for the {goodness['parameters']} parameters of "
            f"model {model}. Add experiments, or try another --model."
        )

    if not placed[model]:
        fix = "Release more marks." if model == 2 else "Use --model 2, which needs no such change."
        raise source.error(
            f"model {model} cannot tell marks that stay from marks that pass the nets, so the loss "
            "could be of any size. The recaptures are too few"
            f"{'' if model == 2 else ', or discharge changes too little'}. {fix}"
        )

    draws, capture = _resample(nets, model, fit, bootstrap, rng)
    if len(draws) < 0.99 * bootstrap:
        warnings.append(
            f"{bootstrap - len(draws):,} of {bootstrap:,} resamples did not converge and were "
            "left out, so the intervals may be too narrow."
        )
    parameters, on_bound = _parameters(model, fit, draws, level)
    days = _days(nets, fit, capture, level, rng)
    total = sum(day["loss"] for day in days)
    totals = _loss(rng.poisson(nets.natural, capture.shape), capture).sum(axis=1)
    limits = bias_corrected(total, totals, level) if nets.natural.any() else (0.0, math.nan)
    return Estimate(
        "egg-loss",
        {
            "model": model,
            **limited("total_loss", total, *limits),
            **parameters,
            **goodness,
            "experiments": len(nets.experiments),
            "level": level,
            "bootstrap": int(bootstrap),
            "seed": int(seed),
        },
        warnings + on_bound + _doubts(nets, goodness, float(fit.f[0, 0])),
        [
            *source.notes,
            f"total_loss covers the {len(days)} days sampled, and no others.",
        ],
        {"days": days, "models": models, "likelihood_ratios": _likelihood_ratios(models)},
    )


def _goodness(nets: Nets, model: int, fit: Fit) -> dict[str, Any]:
    catch = nets.catch[usable_cells(nets)]
    height = float(fit.log_likelihood[0]) if fit.converged[0] else math.nan
    parameters = fit.f.size + int(np.count_nonzero(fit.q))
    if model != 2 and (nets.design.calm == 1).all():
        parameters -= 1  # at a steady discharge, three days' recaptures fix only two ratios
    return {
        "model": model,
        "log_likelihood": height,
        "parameters": parameters,
        "residual_df": len(catch) - parameters,
        "deviance": 2 * (float(np.sum(xlogy(catch, catch) - catch)) - height),
        "aic": 2 * (parameters - height),
    }


def _likelihood_ratios(models: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Equation 5.9. Models 2 and 3 are not nested, so their ratio has no χ² test."""
    rows = []
    for full, reduced in ((models[0], models[1]), (models[0], models[2]), (models[1], models[2])):
        ratio = 2 * (full["log_likelihood"] - reduced["log_likelihood"])
        df = full["parameters"] - reduced["parameters"]
        nested = full["model"] == 1 and df > 0
        rows.append(
            {
                "model": full["model"],
                "against": reduced["model"],
                "chi_square": ratio,
                "df": df,
                "p_value": float(chdtrc(df, max(ratio, 0))) if nested else math.nan,
            }
        )
    return rows


def _resample(
    nets: Nets, model: int, fit: Fit, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """f and q side by side, and each day's p, refitted to Poisson draws about the recaptures."""
    likelihood = Likelihood(nets.design, model)
    draws, capture = [np.empty((0, fit.f.size + fit.q.size))], [fit.capture[:0]]
    batch = max(1, _CELLS_AT_ONCE // len(nets.catch))
    for done in range(0, count, batch):
        catch = rng.poisson(nets.catch, (min(batch, count - done), len(nets.catch)))
        refit = likelihood.climb(catch.astype(float), fit.f)
        draws.append(np.hstack([refit.f.round(6), refit.q])[refit.converged])
        capture.append(refit.capture[refit.converged])
    return np.vstack(draws), np.vstack(capture)


def _parameters(
    model: int, fit: Fit, draws: Floats, level: float
) -> tuple[dict[str, float], list[str]]:
    rates = ["f"] if model == 2 else [f"f{k + 1}" for k in range(DAYS)]
    names = rates + (["q"] if model == 3 else [f"q{k + 1}" for k in range(fit.q.size)])
    values: dict[str, float] = {}
    warnings = []
    adrift = True
    for name, value, drawn in zip(names, [*fit.f[0], *fit.q[0]], draws.T, strict=True):
        is_rate = name in rates
        if (not adrift) if is_rate else value == 0:
            # No mark was left to show this rate, or the experiment recaptured none.
            values |= limited(name)
        elif value > 1 - _BOUND or (is_rate and value < _BOUND):
            values |= limited(name, round(value))
            adrift = adrift and round(value) == 1
            warnings.append(
                f"{name} is on its bound of {round(value)}, so it has no interval. The recaptures "
                "are too few to place it, or the model does not describe how these eggs move."
            )
        else:
            values |= limited(name, value, *bias_corrected(value, drawn, level))
    return values, warnings


def _days(
    nets: Nets, fit: Fit, capture: Floats, level: float, rng: np.random.Generator
) -> list[dict[str, Any]]:
    # Jeffreys' gamma stands in for Poisson draws, which would give a catch of 0 the limits 0 to 0.
    losses = _loss(rng.gamma(nets.natural + 0.5, size=capture.shape), capture)
    days = []
    for day, (eggs, p) in enumerate(zip(nets.natural, fit.capture[0], strict=True)):
        low, high = percentile(losses[:, day], level)
        loss = (eggs / p, low if eggs else 0.0, high) if p else ()
        days.append(
            {
                "date": nets.dates[day],
                "experiment": nets.experiments[nets.design.experiment[day]],
                "natural_eggs": int(eggs),
                "capture_probability": float(p) if p else math.nan,
                **limited("loss", *loss),
            }
        )
    return days


def _loss(natural: NDArray[Any], capture: Floats) -> Floats:
    """Equation 5.8. With no recapture, the loss could be of any size."""
    return np.divide(natural, capture, out=np.full(capture.shape, np.inf), where=capture > 0)


def _doubts(nets: Nets, goodness: dict[str, Any], f1: float) -> list[str]:
    doubts = []
    dates, first = np.array(nets.dates), nets.first_catch
    if (first == 0).any():
        doubts.append(
            f"No mark released on {listed(dates[first == 0])} was recaptured that day. Such days "
            "are left out of the fit, and their loss, and so the total, is unknown."
        )
    if (few := (first > 0) & (first < _FEW_RECAPTURES)).any():
        doubts.append(
            f"Under {_FEW_RECAPTURES} marks were recaptured on their first day on "
            f"{listed(dates[few])}. The loss on those days is rough, and tends to be too high."
        )
    if not nets.natural.any():
        doubts.append("No natural egg was caught. See each day's upper limit: loss need not be 0.")
    released = nets.design.released
    if released.max() > _UNEVEN_RELEASES * released.min():
        doubts.append(
            f"Releases run from {released.min():,.0f} to {released.max():,.0f} marks. The model "
            "takes them as equal when it scales capture by first-day recaptures, so loss is too "
            "high on days with small releases and too low on days with large ones."
        )
    leaving = 1 - f1 * nets.design.calm[nets.design.first_cell, 0]
    if leaving.max() > _UNEVEN_LEAVING * leaving.min():
        doubts.append(
            f"From {leaving.min():.0%} to {leaving.max():.0%} of marks leave on their first day, "
            "by discharge. The model reads few first-day recaptures as poor capture, so loss is "
            "likely too high on days of low flow. The intervals do not allow for this."
        )
    deviance, df = goodness["deviance"], goodness["residual_df"]
    if chdtrc(df, deviance) < 0.01:
        doubts.append(
            f"Model {goodness['model']} fits the recaptures poorly (deviance {deviance:,.0f} on "
            f"{df} degrees of freedom). The intervals allow for counting error only, so they are "
            "too narrow, and the likelihood ratios overstate the evidence."
        )
    return doubts
