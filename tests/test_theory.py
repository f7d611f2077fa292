"""The closed forms against enumeration, exact arithmetic and McNeil's printed values."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from reddsim import theory
from reddsim.errors import InputError
from reddsim.experiments.published import table


@pytest.mark.parametrize(("females", "sites"), [(0, 1), (3, 1), (1, 4), (4, 3), (5, 4)])
def test_finite_forms_match_every_possible_season(females, sites):
    seasons = list(product(range(sites), repeat=females))
    used = np.mean([len(set(season)) for season in seasons])
    assert theory.safe_females_finite(females, sites) == pytest.approx(used)
    for k in range(1, females + 1):
        kept = np.mean([season[k - 1] not in season[k:] for season in seasons])
        assert theory.survival_by_order(k, females, sites) == pytest.approx(kept)


def mean_sites_used(counts, sites, guard_days, earlier=()):
    if not counts:
        return len(set().union(*earlier))
    guarded = set().union(*(taken for age, taken in enumerate(earlier, 1) if age < guard_days))
    choices = combinations(set(range(sites)) - guarded, counts[0])
    return np.mean([mean_sites_used(counts[1:], sites, guard_days, (c, *earlier)) for c in choices])


@pytest.mark.parametrize(
    ("counts", "sites", "guard_days"),
    [
        ([2, 1, 2], 5, 1),
        ([2, 1, 2, 1], 6, 2),
        ([1, 0, 2, 1, 1], 6, 3),
        ([2, 2, 0, 1], 4, 3),
        ([1, 2, 1], 5, math.inf),
        ([], 3, 2),
    ],
)
def test_territorial_form_matches_every_possible_season(counts, sites, guard_days):
    assert theory.safe_females_territorial(counts, sites, guard_days) == pytest.approx(
        mean_sites_used(counts, sites, guard_days)
    )


def test_no_guarding_is_random_siting():
    assert theory.safe_females_territorial([1, 1], 2, 0) == pytest.approx(1.5)
    assert theory.safe_females_territorial([2], [2, 4], 0) == pytest.approx([1.5, 1.75])
    assert theory.safe_females_territorial([1, 1], [2, 4], 1) == pytest.approx([1.5, 1.75])


def test_mcneils_worked_example_has_an_erratum():
    # The paper prints 68.1 females and 27%; 68.1 females would leave 50.3, not 50.
    needed = theory.females_needed(50, 106.4)
    assert needed == pytest.approx(106.4 * math.log(106.4) - 106.4 * math.log(56.4))
    assert round(needed, 1) == 67.5
    assert round(100 * theory.mortality(needed, 106.4)) == 26
    assert round(theory.safe_females(68.1, 106.4), 1) == 50.3


def test_curve_meets_mcneils_limits_except_in_the_flood_and_two_years_of_indian_creek():
    field = table("mcneil-spawning-success")
    predicted = theory.safe_females(field.females_per_100m2, 106.4)
    missed = field[abs(predicted - field.safe_per_100m2) > field.safe_ci90]
    assert list(zip(missed.stream, missed.year, strict=True)) == [
        ("Indian Creek", 1959),
        ("Indian Creek", 1960),
        ("Harris River", 1961),
    ]


def test_a_misspelt_table_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "mcneil-spawning-success"'):
        table("mcneil-spawning-sucess")


@pytest.mark.parametrize(
    ("females", "percent"), [(2930, [31.3, 20.2, 7.2]), (20107, [92.1, 77.8, 37.7])]
)
def test_loss_by_thirds_in_harris_river(females, percent):
    edges = np.linspace(0, 1, 4)
    kept = theory.survival_between(edges[:-1], edges[1:], females, 6483)
    assert list(np.round(100 * (1 - kept), 1)) == percent


def test_survival_between_is_the_mean_over_single_females():
    each = theory.survival_by_order(np.arange(20_001, 70_001), 100_000, 50_000)
    assert theory.survival_between(0.2, 0.7, 2, 1) == pytest.approx(each.mean(), rel=1e-4)


def test_limits_are_exact_and_quiet():
    assert theory.mortality(0, 10) == 0
    assert theory.survival_between(0, 1, 0, 10) == 1
    assert theory.survival_between(0.5, 0.5, 20, 10) == pytest.approx(math.exp(-1))
    assert theory.survival_between(0, 0.5, 1e9, 1) == 0
    assert str(theory.safe_females(0, 10)) == str(theory.safe_females_finite(0, 10)) == "0.0"
    huge = 10**15
    exact = huge * (1 - Fraction(huge - 1, huge) ** 7)
    assert theory.safe_females_finite(7, huge) == pytest.approx(float(exact), rel=1e-12)


def test_numbers_give_floats_and_arrays_broadcast():
    assert type(theory.mortality(5, 10)) is float
    capacity = np.array([[50], [200]])
    safe = theory.safe_females([0, 10, 300], capacity)
    assert theory.females_needed(safe, capacity) == pytest.approx(np.tile([0, 10, 300], (2, 1)))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (theory.safe_females, ([1, -2], 10), "females must not be negative; got -2"),
        (theory.safe_females, (1, 0), "capacity must be above 0"),
        (theory.safe_females, (math.nan, 1), "females must be a finite number"),
        (theory.safe_females, ("12", 1), "females must be a number"),
        (theory.safe_females, (1, None), "capacity must be a number"),
        (theory.mortality, ([1, 2], [1, 2, 3]), "Shapes differ"),
        (theory.females_needed, (10, 10), "below capacity"),
        (theory.safe_females_finite, (1, 0.5), "at least 1"),
        (theory.survival_by_order, (0, 5, 10), "from 1"),
        (theory.survival_by_order, (6, 5, 10), "from 1"),
        (theory.survival_between, (0, 33, 5, 10), "at most 1"),
        (theory.survival_between, (0.5, 0.2, 5, 10), "above v"),
        (theory.safe_females_territorial, ([3, 3], 5, 2), "day 2, 3 females arrive to 2 free"),
        (theory.safe_females_territorial, ([1], 5, 1.5), "whole number"),
        (theory.safe_females_territorial, (3, 5, 1), "flat list"),
    ],
)
def test_bad_arguments_are_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
