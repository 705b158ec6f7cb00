"""The library's statuses as exceptions."""

from typing import Any

from ._wording import for_python


class Error(Exception):
    """Any failure of quarkshift. `result` is what the work left, if it got that far."""

    status = "bad_input"
    result: Any = None


class InputError(Error, ValueError):
    """An argument, a setting or a file's content is wrong."""


class FileError(Error, OSError):
    """A file could not be opened, read or written."""

    status = "io_error"


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed, or no plan fits the memory budget."""

    status = "out_of_memory"


class ConvergenceError(Error):
    """A mass or a shift missed the tolerance. `result` has the others, and its last iterate."""


def error_for(status: str, message: str) -> Error:
    kinds = {kind.status: kind for kind in (InputError, FileError, OutOfMemoryError)}
    error = kinds.get(status, ConvergenceError)(for_python(message))
    error.status = status
    return error
