"""One configuration's result. Its masses, sources and sinks need not be all of the folder's."""

from __future__ import annotations

import contextlib
import functools
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _input
from ._errors import Error, FileError, InputError
from ._input import Complexes
from ._library import core
from ._scidac import check_label
from ._wording import for_python

_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Configuration:
    """A configuration as the results folder lists it."""

    file: str
    """The gauge file."""
    status: str
    stream: str
    number: int | None
    """In Monte Carlo time, from the gauge file's path or order.txt."""
    path: Path | None
    """The HDF5 file."""
    record: dict[str, Any] = field(repr=False)
    """Its entry in the summary."""
    unresolved_from: tuple[int, ...] = field(repr=False)
    """For each mass, the first t that the solver did not resolve; 0 if it resolved all."""
    noise_caveat: str | None = field(repr=False)
    order_unknown: bool = field(default=False, repr=False)
    """Whether `stream` and `number` are guesses. The folder's order.txt can state them."""

    @classmethod
    def from_listing(cls, listing: core.Listing) -> Configuration:
        file, status, stream, number, path, entry, unresolved, caveat, order_unknown = listing
        return cls(
            os.fsdecode(file),
            os.fsdecode(status),
            os.fsdecode(stream),
            number if number >= 0 else None,
            Path(os.fsdecode(path)).absolute() if path else None,
            parse_json(entry),
            tuple(unresolved),
            caveat and for_python(caveat),
            order_unknown,
        )


def parse_json(text: bytes) -> Any:
    """Release 0.1.0 wrote paths that were not UTF-8 as they came."""
    return json.loads(text.decode(errors="surrogateescape"))


_match = functools.lru_cache(maxsize=64)(core.match_settings)


class ResultFile:
    """Takes the folder's indices. What the file lacks is NaN within an array, or else None."""

    def __init__(self, file: Any, path: Path, folder_settings: bytes) -> None:
        if file.attrs["format_version"] > _FORMAT_VERSION:
            raise InputError(f"{path}: its format version needs a newer quarkshift")
        self._file, self._path = file, path
        self._settings = bytes(file["settings"][()])
        origins = _match(folder_settings, self._settings)
        if isinstance(origins, str):
            raise InputError(f"{path}: its {origins} is not the folder's")
        self._masses, self._sources, self._sinks, self._three_points = origins

    @classmethod
    @contextlib.contextmanager
    def open(cls, configuration: Configuration, folder_settings: bytes) -> Iterator[ResultFile]:
        import h5py

        path = configuration.path
        assert path
        try:
            with _open_whole(h5py, path) as file:
                yield cls(file, path, folder_settings)
        except Error:
            raise
        except (OSError, KeyError, ValueError, IndexError, TypeError, RuntimeError) as cause:
            raise FileError(f"{path} is not a readable result: {cause}") from cause

    @functools.cached_property
    def extents(self) -> tuple[int, ...]:
        return tuple(self._file.attrs["lattice"].tolist())

    @property
    def momenta(self) -> NDArray[np.int64]:
        return np.array(self._file["momenta"], np.int64)

    @property
    def channels(self) -> list[str]:
        group = self._file.get("sources/0", self._file)
        return [*group["mesons"], *group["baryons"]]

    def position(self, source: int) -> list[int] | None:
        if (index := self._sources[source]) is None:
            return None
        if "source_positions" in self._file:
            return list(self._file["source_positions"][index])
        return list(parse_json(self._settings)["source"][index]["position"])

    def correlator(
        self, source: int, channel: str, sink: int | None, pairs: NDArray[np.int64] | None
    ) -> Complexes | None:
        if sink is not None and self._sinks[sink] is None:
            return None
        group = "" if sink is None else f"sinks/{self._sinks[sink]}/"
        if pairs is not None:
            data = self._dataset(source, f"{group}unequal_mesons/{channel}")
            return None if data is None else self._by_pair(data[()], pairs)
        group += "baryons/" if channel == "nucleon" else "mesons/"
        return self._by_mass(self._dataset(source, group + channel))

    def three_point(self, source: int, index: int, current: str) -> Complexes | None:
        name = f"three_point/{self._three_points[index]}/{current}"
        return self._by_mass(self._dataset(source, name))

    def propagator(self, source: int, mass: int) -> Complexes | None:
        index, row = self._sources[source], self._masses[mass]
        if index is None or row is None:
            return None
        out = _input.allocate((*self.extents[::-1], 4, 4, 3, 3))
        if (dataset := self._dataset(source, "propagator")) is not None:
            dataset.read_direct(out, np.s_[row])
            return out
        folder, stem = os.fsencode(self._path.parent), os.fsencode(self._path.stem)
        count = int(self._file.attrs["source_count"])
        path, label = core.scidac_read(folder, stem, count, index, row, self.extents, out)
        check_label(path, label, self._file, row, self.position(source) or ())
        return out

    def _dataset(self, source: int, name: str) -> Any:
        if (index := self._sources[source]) is None:
            return None
        return self._file.get(f"sources/{index}/{name}" if "sources" in self._file else name)

    def _by_mass(self, dataset: Any) -> Complexes | None:
        if dataset is None:
            return None
        data = dataset[()]
        lacking = np.full(data.shape[1:], np.nan * 1j)
        return np.array([lacking if row is None else data[row] for row in self._masses])

    def _by_pair(self, data: Complexes, pairs: NDArray[np.int64]) -> Complexes:
        """Where the file has two masses in the other order, C_ji(p) = conj C_ij(-p)."""
        rows = {tuple(pair): row for row, pair in enumerate(self._file["pairs"][()].tolist())}
        momenta = self.momenta
        opposite = ((momenta[:, None] + momenta) % self.extents[:3] == 0).all(-1).argmax(1)
        out = np.full((len(pairs), *data.shape[1:]), np.nan * 1j)
        for place, (i, j) in enumerate(pairs):
            held = self._masses[i], self._masses[j]
            if held in rows:
                out[place] = data[rows[held]]
            elif held[::-1] in rows:
                out[place] = data[rows[held[::-1]], opposite].conj()
        return out


def _open_whole(h5py: Any, path: Path) -> Any:
    """Results never change in place, and some clusters cannot lock. But a file that the user has
    open with locks opens again only so."""
    try:
        return h5py.File(path, "r")
    except OSError:
        return h5py.File(path, "r", locking=False)
