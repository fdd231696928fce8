import json
from typing import NamedTuple

import pytest

from cutwright.cli import main

FILES = {
    "ring.txt": "5 5\n1 2 3\n2 3 2\n3 4 4\n4 5 5\n5 1 1\n",
    "names.csv": "source,target,weight\nZürich,007,3\n007,12,2\n12,Zürich,1\n",
    "belief.csv": 'source,target,weight\na,b,"linear(0,8)"\nb,c,9\na,c,2\n',
    "fuzzy.csv": 'source,target,weight\na,b,"trapezoid(2,4,1,5)"\nb,c,3\na,c,1\n',
    "q.qubo": "p qubo 0 2 2 1\n0 0 -1\n1 1 -2\n0 1 4\n",
    "sized.graph": "3 2 10\n5 2\n1 1 3\n7 2\n",
}


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a few small files."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CUTWRIGHT_DEBUG", raising=False)
    return tmp_path


@pytest.fixture
def command(capfd):
    def command(line):
        code = main(line.split())
        return Outcome(code, *capfd.readouterr())

    return command
