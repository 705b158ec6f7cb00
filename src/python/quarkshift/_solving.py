"""What the two solvers share."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import ConvergenceError, InputError, error_for
from ._input import Complexes, Reals
from ._library import core

Callback = Callable[[int, int, float], object]
_R = TypeVar("_R", bound="Result")
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Result:
    """The first axis of each member is the mass or the shift."""

    solutions: Complexes = field(repr=False)
    residuals: Reals
    """The recomputed |b - A x| / |b|; the largest, if there are several sources."""
    iterations: NDArray[np.int64]
    """The steps that each one led."""
    statuses: tuple[str, ...]
    """"converged", or the cause of the failure."""

    @property
    def converged(self) -> NDArray[np.bool_]:
        return np.array([status == "converged" for status in self.statuses])


def conclude(
    kind: type[_R],
    handle: core.SolverHandle,
    outcome: core.Outcome,
    solutions: Complexes,
    **more: Any,
) -> _R:
    """The result of the solve that has just ended, or the exception."""
    statuses, residuals, iterations = zip(
        *(core.solver_report(handle, i) for i in range(len(solutions))), strict=True
    )
    words = tuple("converged" if status == "ok" else status for status in statuses)
    result = kind(solutions, np.array(residuals), np.array(iterations, np.int64), words, **more)
    if outcome[0] == "ok":
        return result
    raise _failure(outcome, result)


def _failure(outcome: core.Outcome, result: Result) -> Exception:
    error = error_for(*outcome)
    if isinstance(error, ConvergenceError):
        error.result = result
    return error


class Turns:
    """Lets one thread at a time work, and refuses work that starts inside other work."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._lock = threading.RLock()
        self._busy = False

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            f"{self._what} holds a workspace, so it cannot be pickled or copied; make one from the "
            "same keywords in each process"
        )

    def take(self, work: Callable[[], _T]) -> _T:
        with self._lock:
            if self._busy:
                raise InputError(f"{self._what} cannot be used from its own callback")
            try:
                self._busy = True
                return work()
            finally:
                self._busy = False
