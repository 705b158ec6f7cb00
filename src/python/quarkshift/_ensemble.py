"""A results folder as arrays. Files are opened only for what is asked."""

from __future__ import annotations

import copy
import functools
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _input, _pyerrors
from ._errors import InputError
from ._input import Complexes
from ._library import core
from ._result_file import Configuration, ResultFile, parse_json

Sources = int | Sequence[int] | None
_SOURCES_AT_REST = ("z2", "wall", "momentum")


def load(folder: str | bytes | os.PathLike[Any]) -> Ensemble:
    """The results that a folder holds now. Jobs may still be at work on it."""
    return Ensemble(folder)


class Ensemble:
    """The first axis of its arrays follows `configurations`: by stream, then in Monte Carlo order.

    What failed or has not been measured on a configuration is NaN. `source` is an index into
    `sources` or a list of them, and by default all are averaged. t counts from the source.
    """

    def __init__(self, folder: str | bytes | os.PathLike[Any]) -> None:
        self._settings, quarks, self._kinds, listings = core.catalogue_read(_input.path(folder))
        self.folder = Path(os.path.abspath(os.fsdecode(folder)))
        self.settings: dict[str, Any] = parse_json(self._settings)
        self.masses, self.kappas, self.twisted_masses = np.reshape(quarks, (-1, 3)).T
        listed = [Configuration.from_listing(listing) for listing in listings]
        self.configurations = tuple(each for each in listed if each.path)
        self.unfinished = tuple(each for each in listed if not each.path)
        self._name = _gauge_folder(self.configurations) or str(self.folder)
        self._times = _pyerrors.MonteCarloTimes(self.configurations)

    def __len__(self) -> int:
        return len(self.configurations)

    def __repr__(self) -> str:
        counts = f"{len(self)} configurations, {len(self.unfinished)} unfinished"
        return f"<Ensemble {self.folder}: {counts}, {len(self.masses)} masses>"

    def select(self, keep: Callable[[Configuration], object]) -> Ensemble:
        """The same with fewer configurations, as in select(lambda c: c.number >= 500)."""
        chosen = copy.copy(self)
        chosen.__dict__.pop("_layout", None)
        chosen.configurations = tuple(filter(keep, self.configurations))
        return chosen

    @property
    def sources(self) -> list[dict[str, Any]]:
        return list(self.settings.get("source", []))

    @property
    def extents(self) -> tuple[int, ...]:
        """x, y, z, t"""
        return self._layout[0]

    @property
    def momenta(self) -> NDArray[np.int64]:
        """[momentum, 3], in units of 2 pi / L. The first is zero."""
        return self._layout[1].copy()

    @property
    def channels(self) -> list[str]:
        return list(self._layout[2])

    @property
    def pairs(self) -> NDArray[np.int64]:
        """[pair, 2]: the indices of the quark's mass and the antiquark's."""
        return np.transpose(np.triu_indices(len(self.masses), 1))

    def source_positions(self) -> NDArray[np.int64]:
        """[configuration, source, 4], as x, y, z, t; -1 where a source is not measured."""
        sources = range(len(self.sources))
        return np.array([[file.position(i) or [-1] * 4 for i in sources] for file in self._files()])

    def correlator(
        self,
        channel: str,
        *,
        source: Sources = None,
        sink: int | None = None,
        unequal: bool = False,
    ) -> Complexes:
        """[configuration, mass, momentum, t]; with `unequal`, `pairs` take the masses' place.

        `sink` is an index into measure.sinks, and by default the main sink.
        """
        if channel not in self.channels:
            raise InputError(f"there is no channel {channel!r}, only {', '.join(self.channels)}")
        if sink is not None:
            sink = _index(sink, len(self._measured("sinks")), "sink")
        pairs = self.pairs if unequal else None
        what = f"{channel} of unequal masses" if unequal else channel
        return self._average(lambda f, i: f.correlator(i, channel, sink, pairs), source, what)

    def three_point(
        self, index: int = 0, current: str = "local", *, source: Sources = None
    ) -> Complexes:
        """Of measure.three_point[index]. The "local" currents are [configuration, mass, 16,
        momentum, t] and the "conserved" ones have 4; "two_point" is [configuration, mass]."""
        index = _index(index, len(self._measured("three_point")), "three-point function")
        if current not in (known := ("local", "conserved", "two_point")):
            raise InputError(f"current is {current!r}, not one of {', '.join(known)}")
        return self._average(lambda f, i: f.three_point(i, index, current), source, current)

    def propagator(self, configuration: int, mass: int = 0, source: int = 0) -> Complexes:
        """[t, z, y, x, sink spin, source spin, sink colour, source colour], from HDF5 or SciDAC.

        The coordinates are absolute.
        """
        if self.settings.get("output", {}).get("propagators", "none") == "none":
            raise InputError(f"{self.folder} has no propagators; output.propagators writes them")
        chosen = self.configurations[_index(configuration, len(self), "configuration")]
        source = _index(source, len(self.sources), "source")
        mass = _index(mass, len(self.masses), "mass")
        with ResultFile.open(chosen, self._settings) as file:
            found = file.propagator(source, mass)
        if found is None:
            raise InputError(f"{chosen.path} lacks mass {mass} or source {source}")
        return found

    def to_pyerrors(
        self,
        values: str | ArrayLike,
        mass: int | tuple[int, int] = 0,
        momentum: int | Sequence[int] = 0,
        *,
        source: Sources = None,
        sink: int | None = None,
        name: str | None = None,
    ) -> Any:
        """The real part of a channel as a pyerrors.Corr, with the streams as replicas.

        `mass` is an index, or one of `pairs`; `momentum` an index, or a row of `momenta`. In place
        of a channel, any real array [configuration, t] gives a Corr, and [configuration] an Obs.
        pyerrors correlates ensembles of one `name`, which by default is the gauge files' folder.
        """
        if isinstance(values, str):
            unequal = np.ndim(mass) > 0
            row = _row(mass, self.pairs if unequal else self.masses, "mass")
            column = _row(momentum, self.momenta, "momentum")
            correlator = self.correlator(values, source=source, sink=sink, unequal=unequal)
            values = correlator[:, row, column].real
            chosen = (self.sources[i] for i in self._chosen(source))
            if column and any(each.get("type") in _SOURCES_AT_REST for each in chosen):
                warnings.warn(
                    "a source that fills its time slice makes mesons at rest, so its correlators "
                    "at this momentum average to zero",
                    stacklevel=2,
                )
        return _pyerrors.convert(values, self.configurations, self._times, name or self._name)

    def _chosen(self, source: Sources) -> list[int]:
        count = len(self.sources)
        wanted = range(count) if source is None else np.atleast_1d(source)
        return [_index(each, count, "source") for each in wanted]

    def _measured(self, key: str) -> list[Any]:
        return list(self.settings.get("measure", {}).get(key, []))

    @functools.cached_property
    def _layout(self) -> tuple[tuple[int, ...], NDArray[np.int64], list[str]]:
        if not self.configurations:
            raise InputError(f"there is no finished configuration of {self.folder} to read")
        with ResultFile.open(self.configurations[0], self._settings) as file:
            return file.extents, file.momenta, file.channels

    def _files(self) -> Iterator[ResultFile]:
        extents, first = self.extents, self.configurations[0]
        for each in self.configurations:
            with ResultFile.open(each, self._settings) as file:
                if file.extents != extents or _is_open(each) != _is_open(first):
                    raise InputError(
                        f"{each.path} has another lattice or time boundary than {first.path}; "
                        "take one kind with select()"
                    )
                yield file

    def _average(
        self, read: Callable[[ResultFile, int], Complexes | None], source: Sources, what: str
    ) -> Complexes:
        """Over the sources that a file holds; but sources of unlike kinds must all be there."""
        chosen = self._chosen(source)
        alike = len({self._kinds[i] for i in chosen}) <= 1
        cut = self.settings.get("action", {}).get("boundary", [-1])[-1] == 0
        out, wall_times = None, set()
        for row, file in enumerate(self._files()):
            held = [values for i in chosen if (values := read(file, i)) is not None]
            if held and (alike or len(held) == len(chosen)):
                if out is None:
                    out = np.full((len(self), *held[0].shape), np.nan * 1j)
                out[row] = np.mean(held, axis=0)
            if cut or _is_open(self.configurations[row]):
                wall_times |= {place[3] for i in chosen if (place := file.position(i))}
        if out is None:
            raise InputError(f"no result in {self.folder} has the {what} of these sources")
        for caveat in self._caveats(chosen, alike, len(wall_times) > 1):
            warnings.warn(caveat, stacklevel=3)
        return out

    def _caveats(self, chosen: list[int], alike: bool, between_walls: bool) -> Iterator[str]:
        if not alike:
            yield "this averages sources of unlike kinds; choose among .sources with source="
        if between_walls:
            yield "the sources lie at unlike times between walls; see .source_positions()"
        if any(self.sources[i].get("type") == "z2" for i in chosen):
            yield from {each.noise_caveat for each in self.configurations if each.noise_caveat}
        by_mass = zip(*(each.unresolved_from for each in self.configurations), strict=True)
        for mass, times in enumerate(by_mass):
            if any(times):
                yield f"mass {mass} is not resolved from t = {min(filter(None, times))} on"


def _gauge_folder(configurations: Sequence[Configuration]) -> str:
    paths = [c.record.get("gauge_origin") or c.record.get("gauge_path") for c in configurations]
    folders = [os.path.dirname(path) for path in paths if path and os.path.isabs(path)]
    return os.path.commonpath(folders) if folders else ""


def _is_open(configuration: Configuration) -> bool:
    return configuration.record.get("time_boundary") == "open"


def _index(value: object, count: int, name: str) -> int:
    if not isinstance(value, int | np.integer) or not -count <= value < count:
        raise InputError(f"{value} is not the index of a {name}: there are {count}")
    return int(value) % count


def _row(value: int | Sequence[int], rows: NDArray[Any], name: str) -> int:
    """Of an index, or of a row itself."""
    if not np.ndim(value):
        return _index(value, len(rows), name)
    for index, row in enumerate(rows):
        if np.array_equal(row, value):
            return index
    raise InputError(f"the {name} {value} is not one of {rows.tolist()}")
