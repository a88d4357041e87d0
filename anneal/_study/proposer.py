"""The study in Optuna, which proposes each trial's settings.

The archive is the record. So a stored study that disagrees with it, as after a kill, is made anew,
and a storage that fails is replaced by one in memory until the study is resumed.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import optuna
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState
from sqlalchemy import URL

from anneal._archive.passwords import scrubbed
from anneal._study.storage import shown
from anneal._study.trial import TrialRecord
from objectives import InputError, InputWarning

T = TypeVar("T")
Distributions = dict[str, BaseDistribution]

RANDOM_TRIALS = 4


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


class Proposer:
    """`records` are the study's own, which it keeps up to date. `metrics` name their values."""

    def __init__(
        self, records: Mapping[int, TrialRecord], space: Distributions, metrics: list[str]
    ) -> None:
        self._records, self._space, self._metrics = records, space, metrics
        self._study = self._restored(None, None)
        self._url: URL | None = None

    def store(self, url: URL, name: str, archive: Path, *, replace: bool, insist: bool) -> None:
        """With `replace`, the studies of an earlier archive at this path are removed. With
        `insist`, a storage that fails is taken for a wrong address."""
        self._url, place = url, str(archive.resolve())
        try:
            storage = optuna.storages.RDBStorage(url.render_as_string(hide_password=False))
            for study in storage.get_all_studies() if replace else ():
                if study.user_attrs.get("archive") == place:
                    optuna.delete_study(study_name=study.study_name, storage=storage)
            self._study = self._restored(storage, name)
            self._study.set_user_attr("archive", place)
        except Exception as error:  # each database driver has exceptions of its own
            if insist:
                raise InputError(self._cause(error)) from None
            self._go_on_in_memory(error)

    def ask(self, space: Distributions, seed: int, fixed: dict[str, Any] | None) -> dict[str, Any]:
        """Each draw has a seed of its own, or a resumed study would repeat its first draws."""

        def asking() -> dict[str, Any]:
            self._study.sampler = optuna.samplers.TPESampler(
                seed=seed, n_startup_trials=RANDOM_TRIALS, multivariate=False, constant_liar=True
            )
            if fixed is not None:
                self._study.enqueue_trial(fixed)
            return dict(self._study.ask(space).params)

        return self._surviving(asking)

    def tell(self, number: int) -> None:
        """The trial's record has ended."""
        ended = self._frozen(self._records[number])
        self._surviving(
            lambda: self._study.tell(number, ended.values, ended.state, skip_if_finished=True)
        )

    def _surviving(self, call: Callable[[], T]) -> T:
        try:
            return call()
        except Exception as error:
            if self._url is None:
                raise
            self._go_on_in_memory(error)
        return call()

    def _go_on_in_memory(self, error: Exception) -> None:
        advice = "the study goes on without it, and --resume brings it up to date"
        warnings.warn(f"{self._cause(error)}; {advice}", InputWarning, stacklevel=1)
        self._study, self._url = self._restored(None, None), None

    def _cause(self, error: BaseException) -> str:
        assert self._url
        while error.__cause__:
            error = error.__cause__
        told = scrubbed(str(error), self._url.render_as_string(hide_password=False))
        return f"{shown(self._url)}: the study's storage failed: {' '.join(told.split())}"

    def _restored(
        self, storage: optuna.storages.BaseStorage | None, name: str | None
    ) -> optuna.Study:
        trials = [self._frozen(self._records[number]) for number in sorted(self._records)]
        directions = ["minimize"] * len(self._metrics)
        how: dict[str, Any] = {"storage": storage, "study_name": name, "directions": directions}
        study = optuna.create_study(**how, load_if_exists=True)
        if list(map(_content, study.get_trials(deepcopy=False))) != list(map(_content, trials)):
            if storage:
                optuna.delete_study(study_name=study.study_name, storage=storage)
                study = optuna.create_study(**how)
            study.add_trials(trials)
        study.set_metric_names(self._metrics)
        return study

    def _frozen(self, record: TrialRecord) -> FrozenTrial:
        state = TrialState.FAIL if record.state == "failed" else TrialState.PRUNED
        if not record.finished:
            state = TrialState.RUNNING
        elif record.state == "complete" and record.comparable:
            state = TrialState.COMPLETE
        drawn = {name: value for name, value in record.drawn.items() if name in self._space}
        return optuna.trial.create_trial(
            state=state,
            values=record.values if state == TrialState.COMPLETE else None,
            params=drawn,
            distributions={name: self._space[name] for name in drawn},
        )


def _content(trial: FrozenTrial) -> tuple[object, ...]:
    return trial.state, trial.params, trial.values
