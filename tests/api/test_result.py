import json

import dimod
import pytest

import cutwright as cw

LABEL = "<b>&\x1b[2J"
MODEL = cw.MaxCut(cw.Graph([(LABEL, "b", 2), ("b", "c", 3)])).subject_to(cw.Pin(inside=LABEL))


def test_printing_keeps_labels_as_text():
    result = cw.solve(MODEL, seed=4)
    lines = str(result).splitlines()
    assert lines[1:5] == [
        "status   optimal",
        "value    5",
        "bound    5",
        "side     {'<b>&\\x1b[2J', c} (2 of 3)",
    ]
    assert "<b>" not in result._repr_html_()
    assert "&lt;b&gt;&amp;" in result._repr_html_()


def test_a_long_side_is_cut_short():
    star = cw.MaxCut(cw.Graph([(0, i) for i in range(1, 500)])).subject_to(cw.Pin(outside=0))
    assert "11, 12, ...} (499 of 500)" in str(cw.solve(star))


def test_without_a_cut_the_reason_is_shown():
    result = cw.solve(MODEL.subject_to(cw.Size(0, 0)))
    assert (result.total, result.side) == (None, frozenset())
    assert f"reason   {result.reason}" in str(result)


@pytest.mark.parametrize(("side", "message"), [({"z"}, "unknown label 'z'"), ("bc", "not 'bc'")])
def test_a_bad_side_is_named(side, message):
    with pytest.raises(cw.CutwrightError, match=message):
        MODEL.value(side)


def test_a_decoded_result_is_saved(tmp_path):
    ground_state = dimod.ExactSolver().sample(MODEL.to_bqm("SPIN")).truncate(1)
    MODEL.decode(ground_state).save(tmp_path / "cut.json")
    saved = json.loads((tmp_path / "cut.json").read_text())
    assert (saved["value"], set(saved["side"])) == (5, {LABEL, "c"})
