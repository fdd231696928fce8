"""Write a file so that a reader finds the old content or the new, never a part."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from cutwright.support.errors import CutwrightError


@contextmanager
def atomic_write(path: str | os.PathLike[str], mode: str = "w") -> Iterator[IO[Any]]:
    """Yield a file that replaces `path` when the block ends without an error.

    `mode` is "w" (UTF-8, line ends as written) or "wb". A symbolic link is written through, and
    a device or a pipe, which cannot be replaced, is written in place.
    """
    options: dict[str, Any] = {} if "b" in mode else {"encoding": "utf-8", "newline": ""}
    with _naming_errors(path):
        if _is_special(Path(path)):
            with Path(path).open(mode, **options) as file:
                yield file
            return
        target = Path(path).resolve()
        draft = _draft_beside(target)
        try:
            with draft.open(mode, **options) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the error that writing `path` would raise after a long computation."""
    with _naming_errors(path):
        if not _is_special(Path(path)):
            _draft_beside(Path(path).resolve()).unlink()


def _is_special(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft_beside(target: Path) -> Path:
    if target.is_dir():
        raise IsADirectoryError("it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = target.with_name(f".cutwright-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    return draft


@contextmanager
def _naming_errors(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CutwrightError(f"cannot write {path}: {error.strerror or error}") from error
