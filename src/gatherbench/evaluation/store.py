"""The arrays that pass between workflow steps: .npz files with a JSON description inside."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypedDict
from zipfile import ZipFile

import numpy as np

from gatherbench.data.record import Record
from gatherbench.io.atomic import atomic_path

FORMAT, POPULATION_FORMAT, NAMED_AXES_FORMAT, RESULTS_FORMAT = 1, 2, 3, 2
"""The model and sample archives of a population, or of a dataset of many gathers, are in format
2: the name of all that belongs to one of its members starts with that one's number and a dot.
Format 3 is format 1 with ``axes`` and ``origin``, which format 2 may have too. In format 2 of a
method's results, each run has the digest of all that decided it."""


class NoResult(LookupError):
    """A run failed, was skipped, or is not in the experiment."""


class InputEntry(TypedDict):
    """One case at one seed, as the sample step's archive describes it."""

    case: str
    seed: int
    identity: str
    for_tuning: bool
    keep_live: bool
    data: str
    """The name of the array in the archive, as ``mask`` is."""
    mask: str


class ArchiveWriter:
    """Adds arrays to an open archive, and collects its description."""

    def __init__(self, file: ZipFile) -> None:
        self._file = file
        self.description: dict[str, Any] = {"format": FORMAT}

    def add(self, name: str, array: np.ndarray) -> None:
        with self._file.open(f"{name}.npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


@contextmanager
def write_archive(path: str) -> Iterator[ArchiveWriter]:
    """Arrays go to disk as they are added, so a job holds only one result at a time."""
    with atomic_path(Path(path)) as temporary, ZipFile(temporary, "w") as file:
        writer = ArchiveWriter(file)
        yield writer
        writer.add("description", np.array(json.dumps(writer.description, default=_plain)))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else repr(value)


class Archive:
    """A stored archive: its description, and its arrays by name."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._opened: dict[int, Any] = {}
        self._records: dict[str, Record] = {}
        self.description: dict[str, Any] = json.loads(str(self.arrays["description"]))

    @property
    def arrays(self) -> Any:
        """Opened once in each process, because a forked one would share the file's position."""
        if os.getpid() not in self._opened:
            self._opened[os.getpid()] = np.load(self._path)
        return self._opened[os.getpid()]

    def prefix(self, seed: int) -> str:
        """How the names of this seed's model start."""
        if self.description["format"] != POPULATION_FORMAT:
            return ""
        return f"{seed % self.description['gathers'] if 'gathers' in self.description else seed}."

    def intervals(self, seed: int) -> dict[str, Any]:
        """``dt`` and ``dx`` for this seed, when this is the sample step's archive."""
        own = self.description.get(f"{self.prefix(seed)}intervals", self.description)
        return {name: own[name] for name in ("dt", "dx")}

    def layout(self, seed: int) -> dict[str, Any]:
        """The same for ``axes`` and ``origin``. It is empty where they are not known."""
        return self.description.get(f"{self.prefix(seed)}layout", {})

    def checksum(self, name: str) -> int | None:
        """That of an array's bytes, which the archive has already; None if it is not there."""
        return self.arrays.zip.getinfo(f"{name}.npy").CRC if name in self.arrays else None

    def positions(self, seed: int) -> np.ndarray | None:
        """The true trace positions for this seed, or None on the grid."""
        return self.arrays.get(f"{self.prefix(seed)}positions")

    def record(self, seed: int) -> Record:
        """The dataset for this seed, when this is the model step's archive."""
        if (prefix := self.prefix(seed)) not in self._records:
            own = [n for n in self.arrays if n.startswith(prefix) and n != "description"]
            arrays = {name.removeprefix(prefix): self.arrays[name] for name in own}
            extras = {name[6:]: arrays.pop(name) for name in list(arrays) if name[:6] == "extra."}
            scalars = self.description[f"{prefix}record"]
            scalars = {k: tuple(v) if isinstance(v, list) else v for k, v in scalars.items()}
            # Only the last is kept, since a population need not fit in memory.
            self._records = {prefix: Record(**arrays, **scalars, extras=extras)}
        return self._records[prefix]


def add_record(writer: ArchiveWriter, record: Record, seed: int | None = None) -> None:
    """Store a dataset, or with a seed one model of a population.

    Its arrays become members, and its other values go in the description.
    """
    prefix = "" if seed is None else f"{seed}."
    single = NAMED_AXES_FORMAT if record.axes else FORMAT
    writer.description["format"] = single if seed is None else POPULATION_FORMAT
    scalars = writer.description[f"{prefix}record"] = {}
    for name in (field.name for field in fields(record)):
        value = getattr(record, name)
        if name == "extras":
            for extra, array in value.items():
                writer.add(f"{prefix}extra.{extra}", array)
        elif isinstance(value, np.ndarray):
            writer.add(prefix + name, value)
        elif value is not None:
            scalars[name] = value


@dataclass(frozen=True)
class Trial:
    """One case at one seed, with what the methods made of it."""

    case: str
    seed: int
    record: Record
    data: np.ndarray
    """What the methods were given: noisy, and zero on the missing traces."""
    mask: np.ndarray
    runs: dict[str, tuple[Archive, dict[str, Any]]]
    """By method label: its archive, and its entry there (status, reason, time, notes…)."""

    @property
    def truth(self) -> np.ndarray:
        return self.record.truth

    def result(self, label: str) -> np.ndarray:
        """The gather that the method of this label gave."""
        return self._finished(label)[0].arrays[self.runs[label][1]["array"]]

    def parameters(self, label: str) -> dict[str, Any]:
        """Those with which it ran."""
        return self._finished(label)[1]["parameters"]

    def first_parameters(self) -> dict[str, Any]:
        """Those of the first method, or none when the trial has no method."""
        return self.parameters(next(iter(self.runs))) if self.runs else {}

    def _finished(self, label: str) -> tuple[Archive, dict[str, Any]]:
        about = self.runs[label][1] if label in self.runs else {"reason": "it was not run"}
        if about.get("status") != "ok":
            raise NoResult(f"{label} has no result on {self.case}: {about['reason']}")
        return self.runs[label]


class DatasetResults:
    """A dataset's three kinds of archive, read together."""

    def __init__(self, model: str, samples: str, results: list[str]) -> None:
        self._model, self._samples = Archive(model), Archive(samples)
        self._results = [Archive(path) for path in results]

    def trials(self, case: str) -> Iterator[Trial]:
        """Each scored seed of a case."""
        for entry in self._samples.description["inputs"]:
            if entry["case"] == case and not entry["for_tuning"]:
                runs = {
                    run["label"]: (archive, run)
                    for archive in self._results
                    for run in archive.description["runs"]
                    if (run["case"], run["seed"]) == (case, entry["seed"])
                }
                data, mask = (self._samples.arrays[entry[name]] for name in ("data", "mask"))
                yield Trial(
                    case, entry["seed"], self._model.record(entry["seed"]), data, mask, runs
                )
