"""From what users pass to what the library takes."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, OutOfMemoryError

Complexes = NDArray[np.complex128]
Reals = NDArray[np.float64]


def numbers(value: ArrayLike, name: str) -> NDArray[Any]:
    """Contiguous doubles, real or complex. It copies only what is not so already."""
    if value is None:
        raise InputError(f"{name} is None, not an array of numbers")
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufcO":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype.kind == "O":
            array = np.real_if_close(array.astype(complex), tol=np.finfo(float).tiny)
        return np.require(array, complex if array.dtype.kind == "c" else float, ["C", "A"])
    except (TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"{name} is not an array of numbers: {cause}") from None


def finite(value: ArrayLike, name: str) -> NDArray[Any]:
    array = numbers(value, name)
    sound = np.isfinite(array)
    if not sound.all():
        index = np.unravel_index(np.argmin(sound), array.shape)
        place = f"[{', '.join(map(str, index))}]" if index else ""
        kind = "NaN" if np.isnan(array[index]) else "infinite"
        raise InputError(f"{name}{place} is {kind}; it must be finite")
    return array


def complexes(value: ArrayLike, name: str) -> Complexes:
    return finite(value, name).astype(np.complex128, copy=False)


def reals(value: ArrayLike, name: str) -> Reals:
    array = finite(value, name)
    if np.iscomplexobj(array) and array.imag.any():
        raise InputError(f"{name} must be real")
    return np.array(array.real, np.float64)


def expect_list(array: NDArray[Any], name: str) -> None:
    if array.ndim > 1 or not array.size:
        raise InputError(f"{name} has the shape {array.shape}; give a number or a list of them")


def allocate(shape: Sequence[int]) -> Complexes:
    try:
        return np.empty(shape, np.complex128)
    except MemoryError as cause:
        raise OutOfMemoryError(str(cause)) from None


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.floating):
        return float(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"not {value!r:.80}")


def run_text(value: object) -> str:
    """JSON, which the run file's parser reads as YAML."""
    try:
        text = json.dumps(value, default=_plain, ensure_ascii=False)
        text.encode()
    except (TypeError, ValueError) as cause:
        raise InputError(f"settings take real numbers, text, lists and dicts: {cause}") from None
    return text


def section_text(section: str, keys: Mapping[str, object]) -> str:
    """A run file with these keys, and the mass that any run file needs."""
    sections: dict[str, dict[str, object]] = {"action": {"masses": 0}}
    sections.setdefault(section, {}).update(keys)
    return run_text(sections)


def path(value: str | bytes | os.PathLike[Any]) -> bytes:
    if not isinstance(value, str | bytes | os.PathLike) or b"\0" in os.fsencode(value):
        raise InputError(f"{value!r:.80} is not a path")
    return os.fsencode(value)
