"""The errors and the warning that Cutwright raises."""

import importlib
import warnings
from pathlib import Path
from types import ModuleType


class CutwrightError(ValueError):
    """Bad input or a request that cannot be met. The message names the cause in one line."""


class CutwrightWarning(UserWarning):
    """Input that was accepted under a documented reading which the user may not expect."""


def warn(message: str) -> None:
    """Issue a `CutwrightWarning` that points at the caller's own line."""
    import inspect

    package, level, frame = str(Path(__file__).parents[1]), 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, CutwrightWarning, stacklevel=level)


def require(module: str) -> ModuleType:
    """Import an optional module, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise CutwrightError(
            f"this needs {package}; install it with: pip install {package}"
        ) from error
