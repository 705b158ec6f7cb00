"""(A + shift) x = b for any operator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _input
from ._errors import InputError
from ._input import Complexes
from ._library import core
from ._operators import Product, is_operator, product_with
from ._solving import Callback, Result, Turns, conclude


@dataclass(frozen=True, eq=False)
class ShiftedResult(Result):
    products: int
    """With A, those that recompute the residuals included."""


class _Counted:
    """One product for all shifts or one for each, as the library calls them."""

    def __init__(self, products: list[Product]) -> None:
        self.products = products
        self.calls = 0

    def __call__(self, vector: bytearray, shift: int) -> Complexes:
        self.calls += 1
        return self.products[shift % len(self.products)](np.frombuffer(vector, np.complex128))


class ShiftedSolver:
    """Solves one shifted family after another, and carries its recycle space along.

    `method` is "srgmres", "sgmres", "rgmres" or "gmres". A cycle has `restart` steps (30), and
    `recycle` vectors (10) are kept. Each shift may lead `max_iterations` steps (10000).
    Threads that share a solver take turns.
    """

    def __init__(
        self,
        method: str = "srgmres",
        tolerance: float = 1e-10,
        *,
        restart: int | None = None,
        recycle: int | None = None,
        max_iterations: int | None = None,
    ) -> None:
        options = {
            "method": method,
            "tolerance": tolerance,
            "restart": restart,
            "recycle": recycle,
            "max_iterations": max_iterations,
        }
        self._keys = _input.section_text("solver", options)
        self._turns = Turns("a solver")
        self.reset()

    def reset(self) -> None:
        """Empties the recycle space, and frees the workspace."""
        self._sized = 1, core.solver_create(self._keys, 1)

    def solve(
        self,
        A: Any,
        b: ArrayLike,
        shifts: ArrayLike,
        M: Any = None,
        *,
        x0: ArrayLike | None = None,
        flexible: bool = False,
        same_matrix: bool = False,
        callback: Callback | None = None,
    ) -> ShiftedResult:
        """As shifted_solve. The recycle space is tested on A, and kept if it helps.

        `same_matrix` promises that A and M are those of the last call, which spares those products.
        """
        s = _input.complexes(shifts, "shifts")
        _input.expect_list(s, "shifts")
        rhs = _vectors(b, s.size, "b")
        order = rhs.shape[-1]
        apply = _Counted([product_with(A, order, "A")])
        precondition = None if M is None else _Counted(_preconditioners(M, order, s.size))
        fixed = not flexible and precondition is not None and len(precondition.products) == 1
        x = _input.allocate((s.size, order))
        if x0 is not None:
            guesses = _vectors(x0, s.size, "x0")
            if guesses.shape[-1] != order:
                raise InputError(f"x0 has the shape {guesses.shape}, but b has length {order}")
            x[:] = guesses

        def work() -> ShiftedResult:
            length, handle = self._sized
            if length != order:
                _, handle = self._sized = order, core.solver_create(self._keys, order)
            guess, changed = x0 is not None, not same_matrix
            outcome = core.shifted_solve(
                handle, apply, precondition, fixed, changed, s, rhs, x, guess, callback
            )
            return conclude(ShiftedResult, handle, outcome, x, products=apply.calls)

        return self._turns.take(work)


def shifted_solve(
    A: Any,
    b: ArrayLike,
    shifts: ArrayLike,
    M: Any = None,
    method: str = "srgmres",
    tolerance: float = 1e-10,
    *,
    restart: int | None = None,
    recycle: int | None = None,
    max_iterations: int | None = None,
    x0: ArrayLike | None = None,
    flexible: bool = False,
    callback: Callback | None = None,
) -> ShiftedResult:
    """Solves (A + shift) x = b for each complex shift, to |b - (A + shift) x| <= tolerance |b|.

    A and M are matrices, sparse matrices, LinearOperators or functions of a complex vector.
    M approximates the inverse of A + shift, and may be a list with one for each shift. Say
    `flexible` if it is not one linear map, as an inner iteration is not. b and the guess x0 are
    [n] or [shift, n]. `callback(shift index, iterations, estimated residual)` follows each step.
    ShiftedSolver describes the other options.
    """
    solver = ShiftedSolver(
        method, tolerance, restart=restart, recycle=recycle, max_iterations=max_iterations
    )
    return solver.solve(A, b, shifts, M, x0=x0, flexible=flexible, callback=callback)


def _vectors(value: ArrayLike, count: int, name: str) -> Complexes:
    array = _input.complexes(value.toarray() if hasattr(value, "toarray") else value, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if not array.size or not array.ndim or array.shape[:-1] not in ((), (1,), (count,)):
        raise InputError(
            f"{name} has the shape {array.shape}; it must be (n,), or ({count}, n) to give each "
            "shift its own"
        )
    return array


def _preconditioners(M: Any, order: int, count: int) -> list[Product]:
    if not (isinstance(M, list | tuple) and M and is_operator(M[0])):
        return [product_with(M, order, "M")]
    if len(M) != count:
        raise InputError(f"M lists {len(M)} preconditioners for {count} shifts")
    return [product_with(each, order, f"M[{i}]") for i, each in enumerate(M)]
