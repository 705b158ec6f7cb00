"""Gauge fields, the Dirac operator and its solver."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _input
from ._errors import InputError
from ._input import Complexes, Reals
from ._library import core
from ._solving import Callback, Result, Turns, conclude


class Gauge:
    """An SU(3) gauge field, which never changes.

    `links[t, z, y, x, direction, 3, 3]` are copied, verified and projected to SU(3). The directions
    are x, y, z, t. Pass them without boundary phases or smearing. They get the checks and the
    warnings of a file.
    """

    def __init__(self, links: ArrayLike) -> None:
        array = _input.complexes(links, "links")
        if array.shape[4:] != (4, 3, 3):
            raise InputError(f"links has the shape {array.shape}; it must be (t, z, y, x, 4, 3, 3)")
        self._adopt(core.gauge_from_array(array, array.shape[3::-1]))
        self._warn("links[t, z, y, x, direction], with the directions x, y, z, t")

    @classmethod
    def read(
        cls,
        path: str | bytes | os.PathLike[Any],
        *,
        lattice: Sequence[int] | str | None = None,
        ignore_mismatch: bool = False,
    ) -> Gauge:
        """Reads and verifies a file of any known format. The keywords are the run file's."""
        keys = {"lattice": lattice, "ignore_mismatch": ignore_mismatch}
        gauge = cls.__new__(cls)
        gauge._adopt(core.gauge_read(_input.path(path), _input.section_text("gauge", keys)))
        gauge._warn(os.fsdecode(path))
        return gauge

    def _warn(self, origin: str) -> None:
        index = 0
        while note := core.gauge_warning(self._handle, index):
            warnings.warn(f"{origin}: {note.decode(errors='replace')}", stacklevel=3)
            index += 1

    def _adopt(self, field: core.Field) -> None:
        self._handle, self._extents, self._plaquette, self._open_time, address = field
        interface = {
            "version": 3,
            "shape": (*self._extents[::-1], 4, 3, 3),
            "typestr": np.dtype(np.complex128).str,
            "data": (address, True),
        }
        self._links = np.asarray(SimpleNamespace(__array_interface__=interface, owner=self._handle))

    @property
    def extents(self) -> tuple[int, int, int, int]:
        """In the order x, y, z, t, which is the reverse of the arrays' axes."""
        return self._extents

    @property
    def plaquette(self) -> float:
        return self._plaquette

    @property
    def time_boundary(self) -> str:
        """Either "periodic" or "open"."""
        return "open" if self._open_time else "periodic"

    @property
    def links(self) -> Complexes:
        """A read-only view [t, z, y, x, direction, 3, 3], which keeps the field alive."""
        return self._links.view()

    def __reduce__(self) -> tuple[type[Gauge], tuple[Complexes]]:
        return type(self), (self.links,)

    def __repr__(self) -> str:
        return f"<Gauge {'x'.join(map(str, self.extents))}, plaquette {self.plaquette:.7f}>"


class Dirac:
    """The Dirac operator without its mass. The keywords are the run file's action keys."""

    def __init__(self, gauge: Gauge, **action: object) -> None:
        _expect(gauge, Gauge, "gauge")
        for key in action.keys() & {"kappas", "masses", "twisted_masses"}:
            raise InputError(f"Dirac takes no {key}; give the masses to apply or Solver.solve")
        self._handle = core.dirac_create(gauge._handle, _input.section_text("action", action))
        self._shape = (*gauge.extents[::-1], 4, 3)

    @property
    def spinor_shape(self) -> tuple[int, ...]:
        """(t, z, y, x, spin, colour)"""
        return self._shape

    def apply(self, psi: ArrayLike, mass: float, twisted_mass: float = 0.0) -> Complexes:
        """(D(mass) + i twisted_mass g5) psi, for psi[..., t, z, y, x, spin, colour]."""
        array = self._spinors(psi, "psi")
        quark = _number(mass, "mass"), _number(twisted_mass, "twisted_mass")
        out = _input.allocate(array.shape)
        core.dirac_apply(self._handle, *quark, array, out)
        return out

    def __copy__(self) -> Dirac:
        return self  # it never changes

    def __deepcopy__(self, memo: object) -> Dirac:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Dirac cannot be pickled; pickle its Gauge and its keywords, and make the Dirac "
            "from them in each process"
        )

    def _spinors(self, value: ArrayLike, name: str) -> Complexes:
        array = _input.complexes(value, name)
        if array.shape[-6:] != self._shape or not array.size:
            raise InputError(
                f"{name} has the shape {array.shape}; it must hold one or more spinor fields "
                f"(t, z, y, x, spin, colour) = {self._shape}"
            )
        return array


@dataclass(frozen=True, eq=False)
class LatticeResult(Result):
    unresolved_from: NDArray[np.int64]
    """The first time from the source at which a solution is in doubt, though it has converged.

    It is 0 if every time slice is resolved, or if the mass failed.
    """


class Solver:
    """Solves D(mass) x = b for many masses. The keywords are the run file's solver keys.

    It keeps its workspace and set-up from call to call. Threads that share it take turns.
    """

    def __init__(self, **options: object) -> None:
        self._turns = Turns("a solver")  # first, as it is what refuses to be pickled
        self._handle = core.solver_create(_input.section_text("solver", options))

    def solve(
        self,
        dirac: Dirac,
        masses: ArrayLike,
        sources: ArrayLike,
        *,
        twisted_masses: ArrayLike | None = None,
        out: Complexes | None = None,
        callback: Callback | None = None,
    ) -> LatticeResult:
        """From sources[source, t, z, y, x, spin, colour] to solutions[mass, source, ...].

        A lone field counts as one source, and several leading axes are kept. `out` receives the
        solutions. `callback(mass index, iterations, estimated residual)` follows the solve.
        It warns if a mass is not resolved on every time slice.
        """
        _expect(dirac, Dirac, "dirac")
        quarks = _pair(masses, 0 if twisted_masses is None else twisted_masses)
        b = dirac._spinors(sources, "sources")
        shape = (len(quarks[0]), *(b.shape[:-6] or (1,)), *dirac.spinor_shape)
        x = _input.allocate(shape) if out is None else _checked_output(out, shape, b)

        unresolved = np.zeros(len(x), np.int64)

        def work() -> LatticeResult:
            handle = self._handle
            outcome = core.lattice_solve(
                handle, dirac._handle, *quarks, b, x, out is None, callback
            )
            unresolved[:] = [core.solver_unresolved_from(handle, i) for i in range(len(x))]
            return conclude(LatticeResult, handle, outcome, x, unresolved_from=unresolved)

        try:
            return self._turns.take(work)
        finally:  # if one mass fails, the exception holds the others
            _warn_if_unresolved(quarks[0], unresolved)


def _warn_if_unresolved(masses: Reals, unresolved: NDArray[np.int64]) -> None:
    doubtful = np.flatnonzero(unresolved)
    if not doubtful.size:
        return
    worst = doubtful[np.argmin(unresolved[doubtful])]
    others = "; for other masses see the result's unresolved_from" if doubtful.size > 1 else ""
    warnings.warn(
        f"mass {masses[worst]:g} is not resolved from t = {unresolved[worst]} on "
        f"(see the Solver's slice_tolerance and max_iterations){others}",
        stacklevel=3,
    )


def _expect(value: object, kind: type, name: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a quarkshift.{kind.__name__}, not {type(value).__name__}")


def _number(value: float, name: str) -> float:
    array = _input.reals(value, name)
    if array.size != 1:
        raise InputError(f"{name} has the shape {array.shape}; it must be one number")
    return float(array.item())


def _pair(masses: ArrayLike, twisted_masses: ArrayLike) -> tuple[Reals, Reals]:
    m, mu = _input.reals(masses, "masses"), _input.reals(twisted_masses, "twisted_masses")
    _input.expect_list(m, "masses")
    _input.expect_list(mu, "twisted_masses")
    count = max(m.size, mu.size)
    if {m.size, mu.size} - {1, count}:
        raise InputError(
            f"there are {m.size} masses and {mu.size} twisted_masses; they pair up, "
            "so give as many of each, or one that serves all"
        )
    return np.resize(m, count), np.resize(mu, count)


def _checked_output(out: object, shape: tuple[int, ...], sources: Complexes) -> Complexes:
    if not (
        isinstance(out, np.ndarray)
        and (out.shape, out.dtype) == (shape, np.complex128)
        and out.flags.c_contiguous
        and out.flags.behaved
    ):
        raise InputError(f"out must be a writable, C-contiguous complex128 array of shape {shape}")
    if np.may_share_memory(out, sources):
        raise InputError("out and sources overlap")
    return out
