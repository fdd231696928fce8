"""A digest of a module's source and of all that it imports from its own package."""

import hashlib
import re
import sys
import time
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from cutwright.support import clock

# Parsing the files properly would add tens of milliseconds to every start.
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) )?import (\([^)]*\)|.*)")
_NAME = re.compile(r"#.*|\bas \w+|([\w.]+|\*)")


def source_digest(module: str) -> bytes | None:
    """None if a file was edited while this process ran: its text may not be what was imported."""
    first = _file(module)
    if first is None:
        return None
    digests, waiting = {}, [(module, first)]
    while waiting:
        name, path = waiting.pop()
        if name not in digests:
            status = path.stat()
            if clock.IMPORTED_AT < status.st_mtime <= time.time():
                return None
            digests[name], imported = _read(name, path, (status.st_ctime_ns, status.st_size))
            waiting += imported
    return hashlib.sha256(b"".join(digests[name] for name in sorted(digests))).digest()


@cache
def _read(module: str, path: Path, _version: object) -> tuple[bytes, list[tuple[str, Path]]]:
    """One file's digest, and the modules that it imports with their files."""
    content = path.read_bytes()
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    names = set(_imports("\n" + content.decode(errors="replace"), package))
    imported = [(name, file) for name in names if (file := _file(name))]
    return hashlib.sha256(content).digest(), imported


def _imports(text: str, package: str) -> Iterator[str]:
    top = package.partition(".")[0]
    for origin, listed in _IMPORT.findall(text):
        if origin.startswith("."):
            origin = resolve_name(origin, package)
        for name in filter(None, _NAME.findall(listed)):
            if (origin or name).partition(".")[0] == top:
                full = f"{origin}.{name}" if origin else name
                yield full if not origin or _is_submodule(origin, name) else origin


def _is_submodule(origin: str, name: str) -> bool:
    file = _file(origin)
    return (file is None or file.stem == "__init__") and _file(f"{origin}.{name}") is not None


def _file(module: str) -> Path | None:
    """Found on disk, since which modules are loaded differs from run to run."""
    top, *rest = module.split(".")
    folders = getattr(sys.modules.get(top), "__path__", ())
    return next(filter(None, (_find(folder, *rest) for folder in folders)), None)


@cache
def _find(*parts: str) -> Path | None:
    stem = "/".join(parts)
    return next(filter(Path.is_file, map(Path, (f"{stem}.py", f"{stem}/__init__.py"))), None)
