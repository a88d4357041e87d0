"""Studies: many annealing chains, whose settings Optuna chooses, in one archive."""

from anneal._study.session import Study, study

__all__ = ["Study", "study"]
