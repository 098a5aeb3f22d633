"""Calls a user's Python code, and records the files that it loads.

`worker.py` runs this module in other environments, so it imports only the standard library.
"""

import ast
import importlib
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from copy import copy
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import Any

Stamps = dict[str, list[int] | None]
"""By path, a file's size and time of change, or None if it is absent."""

_PACKAGE = Path(__file__).resolve().parents[2]
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr/share", "/usr/lib", str(Path(os.__file__).parent))
_OUTPUTS = (".log", ".out", ".png", ".jpg", ".svg", ".pdf")
_TEXT = (".txt", ".csv", ".json", ".yaml")
_PATHS = (str, bytes, os.PathLike)
_recording: list[dict[str, bool]] = []
"""For each call under way, the files opened, and whether to be written."""


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if _recording and event in ("open", "ctypes.dlopen") and isinstance(arguments[0], _PATHS):
        writing = event == "open" and bool(arguments[2] & (os.O_WRONLY | os.O_TRUNC))
        path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
        _recording[-1][path] = writing or _recording[-1].get(path, False)


def stamp(path: str | Path) -> list[int] | None:
    """A file's size and time of change."""
    with suppress(OSError, ValueError):
        found = Path(path).stat()
        return [found.st_size, found.st_mtime_ns]
    return None


def changed(stamps: Stamps) -> bool:
    """Whether any of these files has changed."""
    return any(stamp(path) != old for path, old in stamps.items())


def unchanged(stamps: Stamps) -> Stamps:
    """Those of the files that have not changed."""
    return {path: old for path, old in stamps.items() if stamp(path) == old}


def is_local(path: Path) -> bool:
    """Whether a file is the user's, and no part of the system or of an installed library."""
    installed = {"site-packages", "dist-packages", "__pycache__"} & set(path.parts)
    return not installed and not any(map(path.is_relative_to, (*_SYSTEM, str(_PACKAGE))))


def files_named(words: Iterable[Any], folder: Path) -> list[Path]:
    """The files that some of these words name, relative to a folder, but for logs and pictures."""
    paths = (folder / word for word in words if isinstance(word, str) and 0 < len(word) < 250)
    return [p.resolve() for p in paths if p.suffix not in _OUTPUTS and stamp(p) and p.is_file()]


class UserCode:
    """A user's module. It runs in its own folder, and can import the modules beside it."""

    _audited = False

    def __init__(self, path: Path | None = None) -> None:
        """With no path, the caller fills in ``namespace``, and no folder is entered."""
        self.namespace: dict[str, Any] = {}
        self._folders = [path.parent] if path else []
        self._helpers: dict[str, ModuleType] = {}
        self._opened: Stamps = {}
        self._named: Stamps = {}
        self._methods: set[str] = set()
        self._setup: tuple[str, Any] | None = None
        if path:
            importlib.invalidate_caches()
            self._opened[str(path)] = stamp(path)
            self.namespace = self.run(_execute, path)
        self.imported = sorted(self._opened)
        """The files that loading the module read."""

    def run(self, function: Callable[..., Any], *arguments: Any, **values: Any) -> Any:
        """Call a function in the module's folder, or if a file is not there in the current one."""
        for folder in self._folders:
            self._name(files_named(values.values(), folder))
            if folder != Path.cwd():
                try:
                    with chdir(folder), self._recorded():
                        return function(*map(copy, arguments), **values)
                except FileNotFoundError as error:
                    if error.filename and not Path(error.filename).exists():
                        raise
        with self._recorded():
            return function(*arguments, **values)

    def set_up(self, values: Mapping[str, Any]) -> None:
        """Call the module's ``setup``, unless it was last called with these values."""
        if self._setup is None or self._setup[0] != repr(values):
            self._setup = repr(values), self.run(self.namespace["setup"], **values)

    def solve(self, name: str, data: Any, mask: Any, values: Mapping[str, Any]) -> Any:
        """Call a method's function, with what ``setup`` returned as its ``model``."""
        model = {"model": self._setup[1]} if self._setup else {}
        return self.run(self.namespace[name], data, mask, **values, **model)

    def train(self, values: Mapping[str, Any]) -> None:
        """Call the module's ``train``."""
        self.run(self.namespace["train"], **values)

    def add_modules_of(self, name: str) -> None:
        """Count as read the imported modules of the package that this module belongs to."""
        for other, module in list(sys.modules.items()):
            if other.partition(".")[0] == name.partition(".")[0]:
                self._name(files_named([getattr(module, "__file__", None)], Path()))

    def loaded(self) -> Stamps:
        """The files that the code has read or names, as they were then.

        A named file that has changed since is taken for an output, such as a log. The built-in
        methods that it has used are listed as ``module:`` and their module's name.
        """
        return unchanged(self._named) | self._opened | dict.fromkeys(self._methods)

    def _name(self, paths: Iterable[Path]) -> None:
        for path in filter(is_local, paths):
            self._named.setdefault(str(path), stamp(path))

    @contextmanager
    def _recorded(self) -> Iterator[None]:
        """Let the code import its helpers, which another plug-in may have namesakes of."""
        if not UserCode._audited:
            sys.addaudithook(_audit)
            UserCode._audited = True
        # Last, so that a wrapper named after the library that it wraps still imports that.
        added = [str(folder) for folder in self._folders if str(folder) not in sys.path]
        sys.path += added
        before, start, opened = set(sys.modules), time.time_ns(), dict[str, bool]()
        sys.modules.update({n: m for n, m in self._helpers.items() if n not in before})
        # Cached bytecode can miss an edit made within the same second.
        cached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        _recording.append(opened)
        try:
            yield
        finally:
            _recording.pop()
            sys.dont_write_bytecode = cached
            sys.path[:] = [entry for entry in sys.path if entry not in added]
            for name in sys.modules.keys() - before:
                if name.startswith("gatherbench.methods."):
                    self._methods.add(name.replace("gatherbench.", "module:", 1))
                file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
                if isinstance(file, str) and Path(file).is_file() and is_local(Path(file)):
                    opened.setdefault(file, False)
                    beside = any(map(Path(file).is_relative_to, self._folders))
                    if beside and not name.startswith("gatherbench_plugin_"):
                        self._helpers[name] = sys.modules.pop(name)
            self._record([path for path, written in opened.items() if not written], start)

    def _record(self, paths: list[str], start: int) -> None:
        """Note the files that a call read, but for those that it made itself."""
        for path in (Path(path) for path in paths):
            found = stamp(path)
            if found and found[1] < start and path.is_file() and is_local(path):
                self._opened.setdefault(str(path), found)
        # A library written in C opens files unseen, so those that the code names count too.
        for source in [path for path in self._opened if path.endswith(".py") and path in paths]:
            with suppress(SyntaxError, ValueError):
                tree = ast.walk(ast.parse(Path(source).read_bytes()))
                texts = [node.value for node in tree if isinstance(node, ast.Constant)]
                for folder in {Path(source).parent, *self._folders}:
                    # Text is read by Python, and seen, unless the code only writes it.
                    self._name(p for p in files_named(texts, folder) if p.suffix not in _TEXT)


def _execute(path: Path) -> dict[str, Any]:
    """Run a file as a module of its own, and give its names."""
    module = ModuleType(f"gatherbench_plugin_{sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return vars(module)
