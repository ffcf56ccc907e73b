"""How long a solve may take and how close it must come, and how its steps keep in touch."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from scplan_core.core.progress import Standing, progress_stream, showing

NOISE = 1e-7
"""A relative difference below this between a value and its bound is the solver's rounding."""


@dataclass(eq=False)
class Shared:
    """What all the steps of one solve have in common, in whichever thread they run.

    `imprecise` is set when the size of the numbers kept a solver from a proof. `standings` are
    those of the tasks that are running.
    """

    interrupted: bool = False
    imprecise: bool = False
    standings: list[Standing] = field(default_factory=list)


@dataclass(frozen=True)
class Budget:
    """A deadline on the monotonic clock, and the relative gap that counts as a proof.

    An interrupt ends the budget, and all that were made from it by `share` or `replace`. Where
    `relay` is given, a solver reports its own value and bound, multiplied by it. The budget also
    ends once `needless` says so.
    """

    deadline: float = math.inf
    gap: float = 1e-4
    shared: Shared = field(default_factory=Shared, compare=False, repr=False)
    standing: Standing = field(default_factory=Standing, compare=False, repr=False)
    relay: float | None = field(default=None, compare=False, repr=False)
    needless: Callable[[], bool] = field(default=bool, compare=False, repr=False)

    @classmethod
    def of(cls, seconds: float | None = None, gap: float = 1e-4) -> "Budget":
        """A budget that ends `seconds` from now, or never."""
        return cls(math.inf if seconds is None else time.monotonic() + seconds, gap)

    @property
    def seconds_left(self) -> float:
        has_ended = self.interrupted or self.needless()
        return 0.0 if has_ended else max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    @property
    def interrupted(self) -> bool:
        return self.shared.interrupted

    def interrupt(self) -> None:
        """End every step of this solve, as if its time had run out."""
        self.shared.interrupted = True

    def report(self, value: float | None = None, bound: float | None = None) -> None:
        """Tell the progress line of a plan's value or a lower bound, where less is better."""
        if value is not None:
            self.standing.value = min(self.standing.value, value)
        if bound is not None:
            self.standing.bound = max(self.standing.bound, bound)

    def at_least(self, seconds: float, most: float = math.inf) -> "Budget":
        """A budget for an extra step, which has these seconds unless the solve is interrupted."""
        seconds = min(max(self.seconds_left, seconds), most)
        return replace(self, deadline=time.monotonic() + seconds, relay=None)

    def extended(self, seconds: float) -> "Budget":
        """A budget for finishing work, which has these seconds more even after an interrupt."""
        shared = Shared() if self.interrupted else self.shared
        return replace(self, deadline=time.monotonic() + self.seconds_left + seconds, shared=shared)

    def share(self, fraction: float) -> "Budget":
        """A budget for one step: this fraction of the time that is left."""
        return replace(self, deadline=time.monotonic() + fraction * self.seconds_left)

    def proves(self, value: float, bound: float | None) -> bool:
        """Whether `bound` is within the gap of `value`, allowing for solver tolerances."""
        slack = self.gap * abs(value) + 10 * NOISE * max(1.0, abs(value))
        return bound is not None and abs(value - bound) <= slack


@contextmanager
def watched(budget: Budget, progress: bool | None) -> Iterator[None]:
    """A whole solve: it shows the progress line, and Ctrl-C ends its budget."""

    def text() -> str:
        return "; ".join(map(str, list(budget.shared.standings) or [budget.standing]))

    with _interruptible(budget), showing(text, progress_stream(progress)):
        yield


@contextmanager
def _interruptible(budget: Budget) -> Iterator[None]:
    """In this block Ctrl-C ends the budget, so that each step hands back its best plan.

    Afterwards the caller must look at `budget.interrupted`. A second Ctrl-C does not wait.
    """

    def on_ctrl_c(*_: object) -> None:
        if budget.interrupted:
            raise KeyboardInterrupt
        budget.interrupt()

    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if is_ours:
        signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield
    except BaseException:  # no thread may go on working for a solve that has ended
        budget.interrupt()
        raise
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def cpu_seconds() -> float:
    """Processor time so far, with that of the solvers that ran as other processes."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def relative_gap(value: float | None, bound: float | None) -> float | None:
    """|value − bound| / |value|, or None where either is unknown."""
    if value is None or bound is None:
        return None
    return abs(value - bound) / (abs(value) or abs(bound) or 1.0)
