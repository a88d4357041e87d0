"""The study in Optuna's storage, which a thread keeps up with the archive.

The archive is the record. Where a kill has left the two apart, the stored study is made anew.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import optuna
from optuna.trial import FrozenTrial
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from anneal._study.sampler import frozen
from anneal._study.space import Space
from anneal._study.trial import TrialRecord
from objectives import InputError


def storage_url(given: str | None, archive: Path) -> URL:
    """By default, an SQLite file beside the archive."""
    if given is None:
        return URL.create("sqlite", database=str(archive.resolve().with_suffix(".optuna.db")))
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        raise InputError("the storage must be a database URL, as in sqlite:///study.db") from None
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        url = url.set(database=str(Path(url.database or "").resolve()))
        if url.database == str(archive.resolve()):
            raise InputError(f"{archive}: cannot be both the archive and the storage")
    return url


class Ledger:
    def __init__(self, url: URL, name: str, space: Space, archive: Path) -> None:
        self._url, self._name, self._space = url, name, space
        self._archive = str(archive.resolve())
        self._thread = ThreadPoolExecutor(1, "study-ledger")
        self._failure: Exception | None = None
        self._storage: optuna.storages.RDBStorage | None = None
        self._trials: dict[int, tuple[int, FrozenTrial]] = {}  # the storage's id, and its content

    def open(self, records: Mapping[int, TrialRecord], *, replace: bool) -> None:
        """With `replace`, the studies of an earlier archive at this path are removed."""
        trials = [frozen(records[number], self._space) for number in range(len(records))]
        self._thread.submit(self._attempt, partial(self._open, trials, replace)).result()
        self.check()

    def update(self, number: int, record: TrialRecord) -> None:
        trial = frozen(record, self._space)
        self._thread.submit(self._attempt, partial(self._update, number, trial))

    def check(self) -> None:
        if cause := self._failure:
            while isinstance(cause.__cause__, Exception):
                cause = cause.__cause__
            raise InputError(f"{self._url}: the study's storage failed: {cause}") from self._failure

    def close(self) -> None:
        self._thread.submit(self._close)
        self._thread.shutdown()

    def _attempt(self, step: Callable[[], None]) -> None:
        try:
            if not self._failure:
                step()
        except Exception as error:  # each database driver has exceptions of its own
            self._failure = error

    def _open(self, trials: list[FrozenTrial], replace: bool) -> None:
        address = self._url.render_as_string(hide_password=False)
        self._storage = storage = optuna.storages.RDBStorage(address)
        for study in storage.get_all_studies():
            if study.study_name == self._name:
                stored = storage.get_all_trials(self._study_id(), deepcopy=False)
                if len(stored) <= len(trials) and all(map(_leads_to, stored, trials)):
                    for trial in stored:
                        found = storage.get_trial_id_from_study_id_trial_number
                        self._trials[trial.number] = found(self._study_id(), trial.number), trial
                    continue
            elif not (replace and study.user_attrs.get("archive") == self._archive):
                continue
            optuna.delete_study(study_name=study.study_name, storage=storage)
        directions = [optuna.study.StudyDirection.MINIMIZE] * len(self._space.objectives)
        opened = optuna.create_study(
            storage=storage, study_name=self._name, directions=directions, load_if_exists=True
        )
        opened.set_user_attr("archive", self._archive)
        opened.set_metric_names(self._space.objectives)
        for number, trial in enumerate(trials):
            self._update(number, trial)

    def _study_id(self) -> int:
        assert self._storage
        return self._storage.get_study_id_from_name(self._name)

    def _update(self, number: int, trial: FrozenTrial) -> None:
        storage = self._storage
        assert storage
        if number not in self._trials:
            self._trials[number] = storage.create_new_trial(self._study_id(), trial), trial
            return
        key, before = self._trials[number]
        if before.state.is_finished():
            return
        for step, value in trial.intermediate_values.items():
            if before.intermediate_values.get(step) != value:
                storage.set_trial_intermediate_value(key, step, value)
        if trial.user_attrs != before.user_attrs:
            storage.set_trial_user_attr(key, "settings", trial.user_attrs["settings"])
        if trial.state != before.state:
            storage.set_trial_state_values(key, trial.state, trial.values)
        self._trials[number] = key, trial

    def _close(self) -> None:
        if self._storage:
            self._storage.remove_session()
            self._storage.engine.dispose()


def _leads_to(stored: FrozenTrial, recorded: FrozenTrial) -> bool:
    """Optuna lets an unfinished trial change, but not a finished one."""
    same = (stored.state, stored.values) == (recorded.state, recorded.values)
    return stored.params == recorded.params and (same or not stored.state.is_finished())
