"""From a number on each configuration to pyerrors' observables."""

import itertools
import math
import warnings
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _input
from ._errors import InputError
from ._result_file import Configuration

_SHORTEST_REPLICA = 5  # pyerrors refuses fewer


class MonteCarloTimes:
    """The number that pyerrors gets for each of a folder's configurations.

    They are set before any selection, so that observables of different selections line up.
    """

    def __init__(self, configurations: Sequence[Configuration]) -> None:
        streams: dict[str, list[Configuration]] = {}
        for each in configurations:
            streams.setdefault(each.stream, []).append(each)
        numbers = [_distinct_numbers(stream) for stream in streams.values()]
        spacings = _spacings(each for each in numbers if len(each) >= _SHORTEST_REPLICA)
        self.rescaled = not _have_common_spacing(spacings)
        self.of: dict[Configuration, int] = {}
        for stream, own in zip(streams.values(), numbers, strict=True):
            unit = math.gcd(*_steps(own)) if self.rescaled and len(own) > 1 else 1
            self.of.update(zip(stream, (number // unit for number in own), strict=True))


def _distinct_numbers(stream: Sequence[Configuration]) -> list[int]:
    """A stream whose names have no distinct numbers counts from 1."""
    numbers = [each.number for each in stream if each.number is not None]
    return numbers if len(set(numbers)) == len(stream) else list(range(1, len(stream) + 1))


def _steps(numbers: Iterable[int]) -> list[int]:
    return [later - earlier for earlier, later in itertools.pairwise(numbers)]


def _spacings(streams: Iterable[Iterable[int]]) -> list[int]:
    return sorted({min(_steps(numbers)) for numbers in streams})


def _have_common_spacing(spacings: Collection[int]) -> bool:
    """pyerrors' gamma_method needs each replica's least step to be a multiple of the least one."""
    return all(spacing % min(spacings) == 0 for spacing in spacings)


def convert(
    values: ArrayLike, configurations: Sequence[Configuration], times: MonteCarloTimes, name: str
) -> Any:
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
    replicas = _replicas(configurations, usable.tolist(), times)
    if times.rescaled:
        _warn("the streams have no common spacing, so each is numbered in units of its own")
    if not _have_common_spacing(spacings := _spacings(replicas.values())):
        _warn(
            f"gamma_method will fail: it needs a common spacing, and the streams have {spacings}; "
            "select() one stream, or the same spacing in all"
        )
    names = [f"{name.replace('|', '_')}|{stream.replace('|', '_')}" for stream in replicas]
    rows = [list(replica.values()) for replica in replicas.values()]
    numbers = [list(replica) for replica in replicas.values()]
    observables = [
        pyerrors.Obs([column[each] for each in rows], names, idl=numbers) if ok else None
        for column, ok in zip(table.T, defined, strict=True)
    ]
    return observables[0] if array.ndim == 1 else pyerrors.Corr(observables)


def _replicas(
    configurations: Sequence[Configuration], usable: list[bool], times: MonteCarloTimes
) -> dict[str, dict[int, int]]:
    """By stream, the row of each Monte Carlo time."""
    streams: dict[str, dict[int, int]] = {each.stream: {} for each in configurations}
    for row, each in enumerate(configurations):
        if usable[row]:
            streams[each.stream][times.of[each]] = row
    unknown = ""
    if count := sum(each.order_unknown for each in configurations):
        unknown = (
            f"the Monte Carlo order of {count} configurations is not known, so their "
            "autocorrelation is unknown; to state the order, list the gauge files in order.txt in "
            "the results folder, one a line, with an empty line between streams"
        )
    replicas, short = {}, []
    for stream, replica in streams.items():
        if len(replica) >= _SHORTEST_REPLICA:
            replicas[stream] = replica
        else:
            short.append(f"{stream} has {len(replica)}")
    cause = f"pyerrors needs {_SHORTEST_REPLICA} configurations a stream, and {', '.join(short)}"
    if not replicas:
        raise InputError(unknown if count > _SHORTEST_REPLICA else cause)
    if unknown:
        _warn(unknown)
    if short:
        _warn(f"left out short streams: {cause}")
    return replicas


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=4)
