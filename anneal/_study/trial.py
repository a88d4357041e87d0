"""What the archive keeps of a trial, which is enough to rebuild its entry in Optuna's storage."""

from dataclasses import dataclass, field
from typing import Any, Literal

from anneal._study.standing import Values

State = Literal["running", "waiting", "complete", "pruned", "failed"]


@dataclass
class TrialRecord:
    drawn: dict[str, Any]  # by Optuna
    parameters: dict[str, Any]  # the settings that came of them, by their keys in a run file
    seed: int
    origin: list[int] | None  # (trial, its candidate), for a trial that goes on from a code
    state: State = "running"
    curve: list[Values | None] = field(default_factory=list)  # at each checkpoint so far
    values: Values | None = None
    gained: bool = False  # whether it ended with the study's best code so far, and found it itself

    @property
    def finished(self) -> bool:
        return self.state not in ("running", "waiting")
