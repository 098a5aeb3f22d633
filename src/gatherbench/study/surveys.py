"""Which of a study's datasets come from one survey."""

from collections.abc import Mapping
from pathlib import Path

from gatherbench.data.field import field_file
from gatherbench.fingerprint import file_fingerprint
from gatherbench.study.schema import Dataset


def surveys_of(
    datasets: Mapping[str, Dataset], files: Mapping[str, list[Path] | None]
) -> dict[str, str]:
    """Each dataset's survey, named as the first of its datasets names it, or else after that.

    Two datasets are of one survey if they name the same, share a file's content, or are one model.
    """
    groups: list[tuple[list[str], set[str]]] = []
    for name, dataset in datasets.items():
        members, marks = [name], _marks(dataset, files[name] or [])
        for group in [group for group in groups if group[1] & marks]:
            groups.remove(group)
            members, marks = [*group[0], *members], marks | group[1]
        groups.append((members, marks))
    found: dict[str, str] = {}
    for members, _ in groups:
        stated = next(filter(None, (_stated(datasets[name]) for name in members)), members[0])
        # A dataset may bear the name of a survey that it is not from.
        found |= dict.fromkeys(members, members[0] + "'" if stated in found.values() else stated)
    return found


def _stated(dataset: Dataset) -> str | None:
    return dataset.survey or (field_file(dataset.field).survey if dataset.field else None)


def _marks(dataset: Dataset, files: list[Path]) -> set[str]:
    """What a dataset would share with another of its survey."""
    marks = {f"survey {_stated(dataset)}"} if _stated(dataset) else set()
    if not dataset.model:
        return marks | set(map(file_fingerprint, files))
    return marks if dataset.population else marks | {dataset.model.model_dump_json()}
