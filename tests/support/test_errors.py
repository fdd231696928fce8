import re
import sys
from pathlib import Path

import pytest

from cutwright.support.errors import CutwrightError, require

ROOT = Path(__file__).parents[2]
BY_NAME = re.compile(r"""cutwright\[|(pip|pipx|uv|conda) (install|add) (-\S+ )*['"]?cutwright\b""")


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(CutwrightError, match=r"pip install matplotlib$"):
        require("matplotlib.figure")


def test_nothing_advises_installing_cutwright_by_name():
    """The name is not ours on the public index."""
    patterns = ("*.md", "docs/**/*.md", "src/**/*.py", "examples/*.py", "benchmarks/*.py")
    files = [file for pattern in patterns for file in ROOT.glob(pattern)]
    assert ROOT / "README.md" in files
    assert [file for file in files if BY_NAME.search(file.read_text(encoding="utf-8"))] == []
