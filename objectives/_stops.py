"""Why work ended. Results carry these words as `stopped` or `ended_by`."""

from typing import Literal

# Any work ends by its time limit or by Ctrl-C. A search may meet a cap, a bound its memory limit,
# a simulation its errors or frames, and a verification enough faults.
Limit = Literal["time", "interrupt", "cap", "memory", "errors", "frames", "faults"]
# A run or a study ends at its limits, at its target, or with nothing left to do.
Stopped = Literal[Limit, "moves", "trials", "target", "no sets", "no move", "frozen", "waterfall"]


def pass_on_interrupt(stopped: Stopped | None) -> None:
    """A step that Ctrl-C cut short stores what it proved, then calls this to end the others."""
    if stopped == "interrupt":
        raise KeyboardInterrupt
