"""Python environments built from requirements files, and kept in the user's cache."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from gatherbench.engine.outside.user_code import files_named
from gatherbench.errors import InputError
from gatherbench.fingerprint import digest, file_fingerprint
from gatherbench.locks import locked


def requirement_files(requirements: Path) -> list[Path]:
    """A requirements file, and the files that it names: further lists, constraints or wheels."""
    words = re.findall(r"[^\s=]+", requirements.read_text(encoding="utf-8", errors="replace"))
    return [requirements, *files_named(words, requirements.parent)]


def environment_python(requirements: Path) -> Path:
    """The interpreter of the environment that has these packages and NumPy. It is built once."""
    from platformdirs import user_cache_path

    contents = list(map(file_fingerprint, requirement_files(requirements)))
    folder = user_cache_path("gatherbench") / "environments" / digest([contents, sys.version])
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    with locked(folder.with_suffix(".lock"), wait=True):
        if not (folder / "built").exists() or not python.exists():
            print(f"Building the environment of {requirements} in {folder}", file=sys.stderr)
            install = ["-m", "pip", "install", "--disable-pip-version-check", "--no-input"]
            for command in (
                [sys.executable, "-m", "venv", "--clear", str(folder)],
                [str(python), "-I", *install, "--requirement", str(requirements), "numpy"],
            ):
                done = subprocess.run(
                    command, cwd=requirements.parent, capture_output=True, errors="replace"
                )
                if done.returncode:
                    shutil.rmtree(folder, ignore_errors=True)
                    print(done.stdout, done.stderr, file=sys.stderr)
                    cause = re.findall(r"(?im)^error.*", done.stderr) or [done.stderr[-300:]]
                    raise InputError(
                        f"The environment of {requirements.name} could not be built. {cause[-1]}"
                    )
            (folder / "built").touch()
    return python
