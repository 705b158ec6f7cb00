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
# The gauge file, status, stream, number or -1, result's path or "", entry as JSON, each mass's
# unresolved_from, what is wrong with its noise, and whether its order is unknown.
Listing: TypeAlias = tuple[bytes, bytes, bytes, int, bytes, bytes, list[int], str | None, bool]
_Array: TypeAlias = NDArray[Any]
_Monitor: TypeAlias = Callable[[int, int, float], object] | None
_Product: TypeAlias = Callable[[bytearray, int], _Array]

version: str

def gauge_read(path: bytes, keys: str, /) -> Field: ...
def gauge_from_array(links: _Array, extents: tuple[int, ...], /) -> Field: ...
def gauge_warning(gauge: GaugeHandle, index: int, /) -> bytes | None: ...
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

def solver_unresolved_from(solver: SolverHandle, mass: int, /) -> int: ...
def run(
    path: bytes,
    text: str | None,
    overrides: tuple[str, ...],
    force: bool,
    part: tuple[int, int],
    warning: Callable[[bytes], None],
    progress: Callable[[float, float], None] | None,
    finished: Callable[[bytes, bytes, bytes], None],
    /,
) -> tuple[Outcome, bytes]:
    """Gives the output folder too. With `text`, the path only names it."""

def catalogue_read(
    folder: bytes, /
) -> tuple[bytes, list[tuple[float, float, float]], list[int], list[Listing]]:
    """The settings; each mass, kappa and twisted mass; each source's kind; the configurations."""

def match_settings(folder: bytes, file: bytes, /) -> list[list[int | None]] | str:
    """Where the file has each mass, source, sink and three-point function, or a differing key."""

def scidac_read(
    folder: bytes,
    stem: bytes,
    source_count: int,
    source: int,
    mass: int,
    extents: tuple[int, ...],
    out: _Array,
    /,
) -> tuple[bytes, bytes]:
    """Gives the file's path and its XML label."""
