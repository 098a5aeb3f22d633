"""Public field records: never shipped, fetched on request, and checked against their sums."""

import hashlib
import os
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gatherbench.errors import InputError, suggest


@dataclass(frozen=True)
class FieldFile:
    """A public file: what it is, whom to cite, where it comes from, and how to read it."""

    name: str
    description: str
    survey: str
    """Records of one survey are not independent of each other."""
    credit: str
    """Who publishes the file, as a figure names them."""
    citation: str
    """The survey's publication, or where none is known the repository."""
    url: str
    sha256: str
    terms: str = "Not stated"
    """Those of the data, or else of the repository that holds them."""
    dx: float = 1.0
    reading: dict[str, Any] = field(default_factory=dict)
    """What the file does not say about itself, as arguments of ``read``."""


RECORDS = Path(__file__).with_name("records.toml")
_ENTRIES = tomllib.loads(RECORDS.read_text(encoding="utf-8"))
FIELD_FILES = {name: FieldFile(name, **entry) for name, entry in _ENTRIES.items()}


def field_file(name: str) -> FieldFile:
    """The registry's entry of this name."""
    if name not in FIELD_FILES:
        raise InputError(f"There is no field record {name!r}. {suggest(name, FIELD_FILES)}")
    return FIELD_FILES[name]


def cache_folder() -> Path:
    """Where fetched files are kept."""
    from platformdirs import user_cache_path

    return user_cache_path("gatherbench")


def locate(entry: FieldFile) -> Path | None:
    """The file in ``GATHERBENCH_DATA`` or else in the cache. It never downloads."""
    named = os.environ.get("GATHERBENCH_DATA")
    if named and not Path(named).is_dir():
        raise InputError(f"GATHERBENCH_DATA names {named}, which is not a folder.")
    for folder in ([Path(named).resolve()] if named else []) + [cache_folder()]:
        path = folder / entry.name
        if path.is_file():
            if hashlib.sha256(path.read_bytes()).hexdigest() != entry.sha256:
                raise InputError(
                    f"{path} does not match its checksum. Delete it, and run "
                    f"`gatherbench data {entry.name} --fetch`."
                )
            return path
    return None


def fetch(entry: FieldFile) -> Path:
    """Download the file into the cache, unless it is already at hand."""
    import pooch

    if path := locate(entry):
        return path
    pooch.get_logger().setLevel("WARNING")
    try:
        return Path(pooch.retrieve(entry.url, f"sha256:{entry.sha256}", entry.name, cache_folder()))
    except ValueError:
        raise InputError(f"{entry.url} does not match its checksum, and was not kept.") from None
    except OSError as error:
        raise InputError(
            f"Could not fetch {entry.url} ({type(error).__name__}). Check the network, or put "
            "the file in a folder and name that folder in GATHERBENCH_DATA."
        ) from error
