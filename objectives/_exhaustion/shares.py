"""Searches the shares of a pass on an executor, and yields each as it ends."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, wait

from objectives._exhaustion.kernel import Exhauster
from objectives._exhaustion.question import Findings, Pass, Plan, Question
from objectives._native.calls import POLL_SECONDS, Stop


def search_share(question: Question, plan: Plan, cut: Pass, share: int) -> Findings | None:
    """What a worker runs, on one thread. It needs no file, and repeating it does no harm."""
    return Exhauster(question, 1, plan.covering).search(question, plan, cut, share, 1, Stop())


def remote_shares(
    executor: Executor, question: Question, plan: Plan, cut: Pass, shares: list[int], stop: Stop
) -> Iterator[tuple[int, Findings | None]]:
    waiting = {executor.submit(search_share, question, plan, cut, share): share for share in shares}
    try:
        while waiting and not stop.requested():
            for future in wait(waiting, POLL_SECONDS, FIRST_COMPLETED).done:
                yield waiting.pop(future), future.result()
    finally:
        for future in waiting:
            future.cancel()
