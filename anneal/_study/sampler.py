"""Optuna's sampler, on a study in memory, so that no worker waits for a database."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from anneal._study.space import Space
from anneal._study.trial import TrialRecord
from objectives.internal import derived_seed

RANDOM_TRIALS = 4
REMEMBERED_TRIALS = 60  # the latest; each adds to the time that a draw takes

STATES = {
    "running": TrialState.RUNNING,
    "waiting": TrialState.WAITING,
    "complete": TrialState.COMPLETE,
    "pruned": TrialState.PRUNED,
    "failed": TrialState.FAIL,
}


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", category=RuntimeWarning, module="optuna|numpy")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def frozen(record: TrialRecord, space: Space) -> FrozenTrial:
    """A trial as Optuna would have left it. It has no intermediate values for two objectives."""
    distributions, single = space.distributions(), len(space.objectives) == 1
    valued = record.state == "complete" or (record.state == "pruned" and single)
    origin = {"goes on from trial": record.origin[0]} if record.origin else {}
    curve = enumerate(record.curve if single else (), 1)
    return optuna.trial.create_trial(
        state=STATES[record.state],
        values=record.values if valued else None,
        params=record.drawn,
        distributions={name: distributions[name] for name in record.drawn},
        user_attrs={"settings": record.parameters | {"seed": record.seed} | origin},
        intermediate_values={step: values[0] for step, values in curve if values},
    )


def draw(
    space: Space, records: Mapping[int, TrialRecord], seed: int, *, fresh: bool
) -> dict[str, Any]:
    """The next trial's values. They depend on nothing but the seed and the trials so far."""
    if not records:
        return space.first_draw()
    study = _study(len(space.objectives), derived_seed([seed, len(records)]), RANDOM_TRIALS)
    # A trial that goes on owes its value to its start, so it says nothing about a fresh one.
    told = [r for r in records.values() if r.state != "waiting" and not (fresh and r.origin)]
    if space.seeks_lift:  # a trial that falls short says little about the next, on another lift
        told = [replace(r, values=[-float(r.gained)], curve=[]) if r.values else r for r in told]
    study.add_trials(frozen(record, space) for record in told[-REMEMBERED_TRIALS:])
    return dict(study.ask(space.distributions(fresh=fresh)).params)


def draw_restart(space: Space, records: Mapping[int, TrialRecord], seed: int) -> bool:
    """Whether to start afresh where going on has stalled, by which of the two has brought gains."""
    study = _study(1, derived_seed([seed, len(records), 2]), RANDOM_TRIALS // 2)
    asked = {"restart": space.distributions()["restart"]}
    for record in records.values():
        if record.finished and "restart" in record.drawn:
            params, value = {"restart": record.drawn["restart"]}, -float(record.gained)
            study.add_trial(
                optuna.trial.create_trial(params=params, distributions=asked, value=value)
            )
    return bool(study.ask(asked).params["restart"])


def _study(objectives: int, seed: int, random_trials: int) -> optuna.Study:
    """Each draw has a seed of its own, since one would repeat its first draws after a resume."""
    sampler = optuna.samplers.TPESampler(
        seed=seed, n_startup_trials=random_trials, multivariate=False, constant_liar=True
    )
    return optuna.create_study(sampler=sampler, directions=["minimize"] * objectives)
