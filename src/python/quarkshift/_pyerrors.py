"""From a number on each configuration to pyerrors' observables."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _input
from ._errors import InputError
from ._result_file import Configuration

_SHORTEST_REPLICA = 5  # pyerrors refuses fewer


def convert(values: ArrayLike, configurations: Sequence[Configuration], name: str) -> Any:
    try:
        import pyerrors
    except ImportError as cause:
        raise ImportError("to_pyerrors needs pyerrors: pip install pyerrors") from cause
    array = _input.numbers(values, "values")
    if np.iscomplexobj(array) or array.ndim not in (1, 2) or len(array) != len(configurations):
        raise InputError(
            f"values is {array.dtype} of the shape {array.shape}; it must be real, and "
            f"[configuration] or [configuration, t] for {len(configurations)} configurations"
        )
    table = array.reshape(len(array), -1)
    # A time that no configuration has, such as the end of a derivative, is None in a Corr.
    defined = np.isfinite(table).any(axis=0)
    usable = np.isfinite(table[:, defined]).all(axis=1) & defined.any()
    if not usable.all():
        lacking = [each.file for each, ok in zip(configurations, usable, strict=True) if not ok]
        _warn(f"left out {len(lacking)} configurations without finite values, first {lacking[0]}")
    replicas = _replicas(configurations, usable.tolist())
    names = [f"{name.replace('|', '_')}|{stream.replace('|', '_')}" for stream in replicas]
    rows = [list(replica.values()) for replica in replicas.values()]
    numbers = [list(replica) for replica in replicas.values()]
    observables = [
        pyerrors.Obs([column[each] for each in rows], names, idl=numbers) if ok else None
        for column, ok in zip(table.T, defined, strict=True)
    ]
    return observables[0] if array.ndim == 1 else pyerrors.Corr(observables)


def _replicas(
    configurations: Sequence[Configuration], usable: list[bool]
) -> dict[str, dict[int, int]]:
    """By stream, the row of each number. Names without distinct numbers count from 1."""
    streams: dict[str, list[int]] = {}
    for row, each in enumerate(configurations):
        streams.setdefault(each.stream, []).append(row)
    replicas, short = {}, []
    for stream, rows in streams.items():
        numbers = [number for row in rows if (number := configurations[row].number) is not None]
        if len(set(numbers)) < len(rows):
            numbers = list(range(1, len(rows) + 1))
        replica = {number: row for number, row in zip(numbers, rows, strict=True) if usable[row]}
        if len(replica) >= _SHORTEST_REPLICA:
            replicas[stream] = replica
        else:
            short.append(f"{stream} has {len(replica)}")
    if short:
        cause = (
            f"pyerrors needs {_SHORTEST_REPLICA} configurations a stream, and {', '.join(short)}"
        )
        if not replicas:
            raise InputError(cause)
        _warn(f"left out short streams: {cause}")
    return replicas


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=4)
