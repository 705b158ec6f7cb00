"""The C module. `keys` is a run file as JSON; arrays are contiguous doubles or complex doubles."""

from collections.abc import Callable
from typing import Any, NewType, TypeAlias

from numpy.typing import NDArray

GaugeHandle = NewType("GaugeHandle", object)
DiracHandle = NewType("DiracHandle", object)
SolverHandle = NewType("SolverHandle", object)

# The handle, extents, plaquette, whether time is open, and the address of the links.
Field: TypeAlias = tuple[GaugeHandle, tuple[int, int, int, int], float, bool, int]
# The status's name and the message.
Outcome: TypeAlias = tuple[str, str]
_Array: TypeAlias = NDArray[Any]
_Monitor: TypeAlias = Callable[[int, int, float], object] | None
_Product: TypeAlias = Callable[[bytearray, int], _Array]

version: str

def gauge_read(path: bytes, keys: str, note: Callable[[bytes], None], /) -> Field: ...
def gauge_from_array(links: _Array, extents: tuple[int, ...], /) -> Field: ...
def dirac_create(gauge: GaugeHandle, keys: str, /) -> DiracHandle: ...
def dirac_apply(
    dirac: DiracHandle, mass: float, twisted_mass: float, psi: _Array, out: _Array, /
) -> None: ...
def solver_create(keys: str, length: int = 0, /) -> SolverHandle:
    """With a length, a solver of the general level."""

def lattice_solve(
    solver: SolverHandle,
    dirac: DiracHandle,
    masses: _Array,
    twisted_masses: _Array,
    sources: _Array,
    solutions: _Array,
    solutions_are_new: bool,
    monitor: _Monitor,
    /,
) -> Outcome: ...
def shifted_solve(
    solver: SolverHandle,
    apply: _Product,
    precondition: _Product | None,
    fixed: bool,
    operator_changed: bool,
    shifts: _Array,
    b: _Array,
    x: _Array,
    guess: bool,
    monitor: _Monitor,
    /,
) -> Outcome: ...
def solver_report(solver: SolverHandle, index: int, /) -> tuple[str, float, int]:
    """The status, residual and iterations of a mass or shift."""
