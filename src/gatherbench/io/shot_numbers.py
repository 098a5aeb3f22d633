"""Gives each of a survey's files a shot number, and turns the tables' file names into those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gatherbench.errors import InputError
from gatherbench.io.file_names import FileFinder, as_listed, natural_key, numbers_in_names, some_of
from gatherbench.io.members import Member
from gatherbench.io.station_tables import LARGEST_NUMBER, StationTable


@dataclass(frozen=True)
class Numbering:
    """The shot numbers of a survey's files, and its tables in terms of those."""

    shots: list[int] | None
    """One for each file, or None where the headers' numbers stand."""
    sources: StationTable | None
    receivers: StationTable | None
    notes: tuple[str, ...] = ()


def number_shots(
    members: Sequence[Member], sources: StationTable | None, receivers: StationTable | None
) -> Numbering:
    """Number the shots as the sources' table, the headers or the files' names do, in that order."""
    tables = [table for table in (sources, receivers) if table]
    if several := [member for member in members if len(member.shots) > 1]:
        for table in tables:
            if table.files and table.shots is None:
                raise InputError(
                    f"{several[0].path} holds {len(several[0].shots)} shots, so its name cannot "
                    f"stand for one. In {table.path}, list them in a column shot."
                )
        return Numbering(None, sources, receivers)
    names = _Names(members)
    if sources and sources.files:
        sources = names.without_files_left_out(sources)
    listed = names.keys_of(sources) if sources and sources.files else []
    missing = [key for key in dict.fromkeys(listed) if isinstance(key, str) and key]
    notes = []
    if sources and sources.files and sources.shots is not None:
        number_of = _numbers_in_table(sources, listed)
    else:
        by_shot = next((table.shots for table in tables if table.shots is not None), None)
        numbers, origin = _numbers_of_files(members, missing, by_shot)
        number_of = dict(
            zip([*(member.path for member in members), *missing], numbers, strict=True)
        )
        if origin:
            notes.append(f"The shots are numbered by {origin}, and not by their headers.")
    if unlisted := [member.path for member in members if member.path not in number_of]:
        raise InputError(f"{unlisted[0]} is not listed in {tables[0].path}. Add a row for it.")
    if sources:
        sources = names.by_shot(sources, number_of)
    if receivers:
        receivers = names.by_shot(receivers, number_of)
    shots = [number_of[member.path] for member in members]
    if shots == _header_numbers(members):
        return Numbering(None, sources, receivers)
    return Numbering(shots, sources, receivers, tuple(notes))


class _Names:
    """Knows a name in a table by its file's path or, if there is no such file, by the name."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._paths = [member.path for member in members]
        self._finder = FileFinder(self._paths)

    def keys_of(self, table: StationTable) -> list[Path | str]:
        keys: dict[str, Path | str] = {}
        for line, name in zip(table.lines, table.files or (), strict=True):
            if name in keys:
                continue
            found = self._finder.find(name)
            if len(found) > 1:
                raise InputError(
                    f"{table.path}, line {line}: {name} may be any of {some_of(found)}. Give the "
                    "name with its ending, and with its folder if that is what differs."
                )
            keys[name] = found[0] if found else name.casefold()
        return [keys[name] for name in table.files or ()]

    def without_files_left_out(self, table: StationTable) -> StationTable:
        """A listed file that lies beside the input and was not asked for is no missing shot."""
        folders = {path.parent for path in self._paths}
        endings = {path.suffix for path in self._paths}
        beside = FileFinder(
            f for folder in folders for f in folder.iterdir() if f.suffix in endings
        )
        wanted = [isinstance(key, Path) or not beside.find(key) for key in self.keys_of(table)]
        return table.take(np.flatnonzero(wanted))

    def by_shot(self, table: StationTable, number_of: dict[Path | str, int]) -> StationTable:
        """The table with shot numbers, and without the rows of files that are no shot here."""
        if not table.files:
            return table
        shots = np.array([number_of.get(key, -1) for key in self.keys_of(table)])
        if table.shots is not None:
            shots = np.where(shots < 0, table.shots, shots)
        return replace(table, shots=shots).take(np.flatnonzero(shots >= 0))


def _numbers_in_table(sources: StationTable, keys: Sequence[Path | str]) -> dict[Path | str, int]:
    """The numbers that a table with both columns gives to its files, one to one."""
    assert sources.shots is not None
    number_of: dict[Path | str, int] = {}
    file_of: dict[int, Path | str] = {}
    for line, key, shot in zip(sources.lines, keys, sources.shots.tolist(), strict=True):
        if key and (number_of.setdefault(key, shot), file_of.setdefault(shot, key)) != (shot, key):
            raise InputError(
                f"{sources.path}, line {line}: an earlier line has this file with another shot "
                "number, or this shot number with another file. Give each file its own number."
            )
    return number_of


def _header_numbers(members: Sequence[Member]) -> list[int]:
    return [int(member.shots[0]) if len(member.shots) else 0 for member in members]


def _numbers_of_files(
    members: Sequence[Member], missing: Sequence[str], listed: np.ndarray | None
) -> tuple[list[int], str]:
    """A different number for each file and then each missing one, and where they come from.

    That is not said of the headers' own. ``listed`` has the numbers that a table goes by.
    """
    paths = [str(member.path) for member in members]
    names = [as_listed(name).name for name in (*paths, *missing)]
    in_names = numbers_in_names(names)
    in_headers: list[int] | None = _header_numbers(members)
    if missing:
        in_headers = _carried_on(_header_numbers(members), in_names)
    if len({member.path.parent for member in members}) > 1:
        names = [*paths, *missing]
    order = sorted(range(len(names)), key=lambda place: natural_key(names[place]))
    in_order = (np.argsort(order) + 1).tolist()
    choices = [
        (numbers, origin)
        for numbers, origin in ((in_headers, ""), (in_names, "the files' names"))
        if numbers and _can_be_shot_numbers(numbers, in_header=not origin)
    ]
    by_order = in_order, "the order of their files"
    if listed is not None:
        for numbers, origin in choices:
            if np.isin(numbers, listed).all():
                return numbers, origin
        # Counting the files is safe only if none is missing.
        if np.array_equal(np.unique(listed), sorted(in_order)) or not choices:
            return by_order
    return choices[0] if choices else by_order


def _carried_on(in_headers: list[int], in_names: list[int] | None) -> list[int] | None:
    """The headers' numbers and the missing files', if names and headers count in step."""
    if not in_names:
        return None
    shifts = {header - name for header, name in zip(in_headers, in_names, strict=False)}
    return [number + min(shifts) for number in in_names] if len(shifts) == 1 else None


def _can_be_shot_numbers(numbers: Sequence[int], in_header: bool) -> bool:
    lowest = 1 if in_header and len(numbers) == 1 else 0
    distinct = len(set(numbers)) == len(numbers)
    return distinct and lowest <= min(numbers) and max(numbers) <= LARGEST_NUMBER
