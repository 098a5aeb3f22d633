"""Copies a paper's experiment out of the package, so that a user can change its settings."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from gatherbench.errors import InputError, suggest
from gatherbench.study.bundled import bundled_files
from gatherbench.study.document import Document


def copy_papers(names: list[str], folder: Path) -> list[Path]:
    """Copy these papers' experiments, or all if none is named, and return the new files' paths.

    Each copy goes in a subfolder with the paper's name. That name seeds the random numbers, so
    the copy has the same masks and noise as the original.
    """
    papers = {name: path for name, path in bundled_files().items() if _is_paper(path)}
    chosen = list(dict.fromkeys(names or papers))
    for name in chosen:
        if name not in papers:
            raise InputError(
                f"Only a paper's experiment can be copied, and {name!r} is not one. "
                f"{suggest(name, papers)}"
            )
        if (folder / name).exists():
            raise InputError(f"{folder / name} already exists. Choose another folder for --copy.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError) as error:
        raise InputError(
            f"Cannot make the folder {folder}, because a file is in the way. "
            "Choose another folder for --copy."
        ) from error
    for name in chosen:
        _copy_settings(papers[name], folder / name)
    return [folder / name / papers[name].name for name in chosen]


def _is_paper(experiment_file: Path) -> bool:
    return bool(Document(experiment_file).plain.get("paper"))


def _copy_settings(experiment_file: Path, target: Path) -> None:
    """Make a folder with an experiment's file and the plug-ins beside it, whole or not at all."""
    with TemporaryDirectory(prefix=".partial-", dir=target.parent) as scratch:
        copy = Path(scratch, target.name)
        copy.mkdir()
        for source in (experiment_file, *experiment_file.parent.glob("*.py")):
            # Without its permissions, since an installed file may be read-only.
            shutil.copyfile(source, copy / source.name)
        copy.rename(target)
