"""Lattice QCD quark propagators for many masses, and GMRES for any shifted system."""

from ._ensemble import Ensemble, load
from ._errors import ConvergenceError, Error, FileError, InputError, OutOfMemoryError
from ._lattice import Dirac, Gauge, LatticeResult, Solver
from ._library import core as _library_core
from ._result_file import Configuration
from ._run import run
from ._shifted import ShiftedResult, ShiftedSolver, shifted_solve
from ._solving import Result

__version__ = _library_core.version
__all__ = [
    "Configuration",
    "ConvergenceError",
    "Dirac",
    "Ensemble",
    "Error",
    "FileError",
    "Gauge",
    "InputError",
    "LatticeResult",
    "OutOfMemoryError",
    "Result",
    "ShiftedResult",
    "ShiftedSolver",
    "Solver",
    "load",
    "run",
    "shifted_solve",
]
