"""A run without an archive."""

from anneal._annealer.loop import advance
from anneal._annealer.search import Round
from anneal._annealer.state import RunState
from anneal._problem.defaults import with_defaults
from anneal._problem.problem import Problem

# The settings with which a given code may lose all that it has.
FREE = {"frozen": "none", "girth": 4, "full_rank": False}


def problem_of(settings):
    return Problem.of(with_defaults(settings))


def batches(settings, schedule=None, threads=1):
    """Each batch, with the schedule after it."""
    problem, state, news = problem_of(settings), RunState(), []
    state.begin(0, problem)
    task = Round(0, problem, threads, 60, settings.moves)
    advance(task, schedule or state.schedules[0], news.append, bool)
    return [(each.batch, each.schedule) for each in news if each.batch]


def current_graph(batch, schedule):
    return schedule.chain.design.graph(batch.graph)
