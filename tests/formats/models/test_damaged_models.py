"""However a model's file is damaged, it is read or refused, and nothing else is raised."""

import random
import re
from pathlib import Path

import pytest

import cutwright as cw

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
WORDS = [
    "",
    "\n",
    "-",
    "0",
    "1e400",
    "-inf",
    "nan",
    "9" * 25,
    "1e-400",
    ":",
    "[",
    "^",
    "<=",
    "é",
    ".",
]
ROUNDS = 300


@pytest.mark.filterwarnings("ignore::cutwright.CutwrightWarning")
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_damage(stated, path):
    rng, refusals = random.Random(1), []
    for _ in range(ROUNDS):
        words = re.split(r"(\s+)", path.read_text())
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice(rng.choice([WORDS, WORDS, words]))
        kept = rng.choice([None, None, None, rng.randrange(len(words))])
        try:
            stated("".join(words[:kept]), format=path.suffix[1:].replace("dat", "qaplib"))
        except cw.CutwrightError as error:
            refusals.append(str(error))
    assert len(refusals) > ROUNDS / 4
    assert all(text.startswith("the stream") and "\n" not in text for text in refusals)
