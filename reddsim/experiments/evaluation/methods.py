"""Which estimators are tried, on which survey, against which truth."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from reddsim import estimators
from reddsim.errors import InputError, suggest
from reddsim.experiments.evaluation.fitting import Method
from reddsim.scenario import Scenario, parse_setting
from reddsim.scenario.survey import Methods
from reddsim.surveys import survey

_One: TypeAlias = str | Callable[[Any], Any]
Estimators: TypeAlias = _One | Sequence[_One] | Mapping[str, _One] | None
Truths: TypeAlias = str | Sequence[str] | Mapping[str, str] | None


class _BuiltIn(NamedTuple):
    survey: str
    aims: dict[str, str]


def _same(*keys: str) -> dict[str, str]:
    return {key: key for key in keys}


_MORTALITIES = (
    "total_mortality",
    "total_mortality_skew",
    "total_mortality_log",
    "dead_share_mortality",
)
_BUILT_IN = {
    "auc": _BuiltIn("counts", _same("escapement", "fish_days")),
    "capacity": _BuiltIn("capacity", _same("capacity")),
    "egg_loss": _BuiltIn("drift_nets", _same("total_loss")),
    "mortality": _BuiltIn("egg_samples", dict.fromkeys(_MORTALITIES, "total_mortality")),
    "recruitment": _BuiltIn("recruitment", _same("a", "beta", "r_max")),
    "removal": _BuiltIn("removal", _same("abundance", "z_per_day")),
}


def choose(
    scenario: Scenario, given: Estimators, truth: Truths, table: str | None, level: float
) -> tuple[Scenario, list[Method]]:
    """The methods that were asked for, and the scenario with only the surveys that they read."""
    if given is None:
        given = _all_that_apply(scenario)
    methods = [
        _built_in(label, each, level)
        if isinstance(each, str)
        else Method(label, each, table and _key(table), _aims(label, truth))
        for label, each in _labelled(given).items()
    ]
    if all(method.built_in for method in methods) and (truth is not None or table is not None):
        raise InputError(
            "truth and table are for a function of your own; built-in ones know theirs."
        )
    scenario = _with_only(scenario, methods)
    removal = scenario.survey and scenario.survey.removal
    if removal and removal.dates and len(removal.dates) == 1:  # no Z, and that is no failure
        methods = [
            replace(each, aims=_same("abundance"))
            if each.built_in and each.table == "removal"
            else each
            for each in methods
        ]
    return scenario, methods


def _all_that_apply(scenario: Scenario) -> list[str]:
    # Without a [survey] table, only a trial shows which methods the scenario allows.
    has = scenario.survey or survey(scenario).scenario.survey
    names = [n.replace("_", "-") for n, each in _BUILT_IN.items() if getattr(has, each.survey)]
    if not names:
        needed = ", ".join(f"[survey.{each.survey}]" for each in _BUILT_IN.values())
        raise InputError(f"No estimator reads this scenario's surveys. Add one of {needed}.")
    if "recruitment" in names:  # only the curve that the years follow has a true a and beta
        names.insert(names.index("recruitment") + 1, "recruitment:model=mcneil")
    return names


def _labelled(given: Estimators) -> dict[str, _One]:
    pairs: list[tuple[str, Any]]
    if isinstance(given, Mapping):
        pairs = [(str(label), each) for label, each in given.items()]
    else:
        listed = given if isinstance(given, list | tuple) else [given]
        pairs = [(_name(each), each) for each in listed]
    if not pairs:
        raise InputError("No estimator was given. Name one, or pass None for the built-in ones.")
    labelled: dict[str, _One] = {}
    names = {id(getattr(estimators, name)): name for name in _BUILT_IN}
    for label, each in pairs:
        if not (isinstance(each, str) or callable(each)):
            raise InputError(f"An estimator is a built-in name or a function, not {each!r:.80}.")
        if label in labelled:
            advice = "Give it once" if isinstance(each, str) else "Pass a dict of them, by label"
            raise InputError(f'Two estimators are called "{label}". {advice}.')
        labelled[label] = names.get(id(each), each)
    return labelled


def _name(estimator: Any) -> str:
    if isinstance(estimator, str):
        return _spelt_out(estimator)
    if estimator is estimators.recruitment:
        return _spelt_out("recruitment")
    function = getattr(estimator, "func", estimator)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def _spelt_out(text: str) -> str:
    """Name the default recruitment curve, since the simulated years follow another."""
    name, _, rest = text.partition(":")
    if _key(name).lower() != "recruitment" or re.search(r"(^|,)\s*model\s*=", rest):
        return text
    default = inspect.signature(estimators.recruitment).parameters["model"].default
    return f"{name}:model={default},{rest}".rstrip(",")


def _key(name: str) -> str:
    return name.strip().removesuffix(".csv").replace("-", "_")


def _aims(label: str, truth: Truths) -> dict[str, str]:
    if not truth:
        raise InputError(
            f'Say what {label} estimates, such as truth="escapement". The choices are the keys '
            "of reddsim.survey(scenario).truth."
        )
    if isinstance(truth, Mapping):
        return dict(truth)
    return _same(truth) if isinstance(truth, str) else _same(*truth)


def _built_in(label: str, text: str, level: float) -> Method:
    """A method from "auc" or "auc:stream-life=9,efficiency=0.8"."""
    typed, _, rest = _spelt_out(text).partition(":")
    name = _key(typed).lower()
    if name not in _BUILT_IN:
        names = [each.replace("_", "-") for each in _BUILT_IN]
        raise InputError(f'There is no estimator "{typed}". {suggest(typed, names)}')
    function = getattr(estimators, name)
    parameters = inspect.signature(function).parameters.values()
    known = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} - {"level", "progress"}
    options = {}
    for setting in filter(str.strip, rest.split(",")):
        if not all(part.strip() for part in setting.partition("=")):
            raise InputError(f'"{text}": options look like auc:stream-life=9,efficiency=0.8.')
        key, value = parse_setting(setting)
        if _key(key) not in known:
            hint = suggest(_key(key), sorted(known)) if known else "It has none."
            raise InputError(f'{typed} has no option "{key}" here. {hint}')
        options[_key(key)] = value
    table, aims = _BUILT_IN[name]
    if name == "recruitment" and options["model"] != "mcneil":
        aims = _same("r_max")  # a and beta mean other things in other curves
    return Method(label, partial(function, level=level, **options), table, aims, built_in=True)


def _with_only(scenario: Scenario, methods: list[Method]) -> Scenario:
    """Keep the surveys that the methods read. One that is not listed gets the default effort."""
    tables = [method.table for method in methods if method.table]
    known = [*Methods.model_fields, "drift_stages"]
    for table in tables:
        if table not in known:
            raise InputError(f'No survey gives a table "{table}". {suggest(table, known)}')
    everything = len(tables) < len(methods)
    if everything and scenario.survey is None:
        return scenario
    listed = {name: each for name, each in scenario.survey or () if each is not None}
    needed = {"drift_nets" if table == "drift_stages" else table for table in tables}
    # The counts take their stream life from the tagged females.
    if everything or "counts" in needed:
        needed |= listed.keys() if everything else listed.keys() & {"tags"}
    chosen = Methods.model_validate({name: listed.get(name, {}) for name in needed})
    return scenario.model_copy(update={"survey": chosen})
