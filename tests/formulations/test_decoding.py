import dimod
import numpy as np
import pytest

import cutwright as cw

MODEL = cw.MaxCut(cw.Graph([("a", "b", 2), ("b", "c", 3), ("a", "c", 1)]))
BITS = {"c": 0, "a": 0, "b": 1}


@pytest.mark.parametrize(
    "answer",
    [
        BITS,
        {"a": -1, "b": 1, "c": -1, "slack": 1},
        {"x0": 1e-9, "x1": 0.9999999, "x2": 0.0, "y0": 1.0},
        [{"a": 1, "b": 0, "c": 0}, BITS],
        [0, 1, 0],
        np.array([[1, 1, 1], [-1, 1, -1]]),
        ([[1, 0, 0]], ["b", "a", "c"]),
        dimod.SampleSet.from_samples(BITS, "BINARY", energy=99),
        dimod.SampleSet.from_samples(BITS, "BINARY", energy=99).first,
        dimod.SampleSet.from_samples(BITS, "BINARY", energy=99).first.sample,
    ],
)
def test_every_form_of_sample_is_recounted_and_never_called_optimal(answer):
    result = MODEL.decode(answer)
    assert (result.status, result.value, result.bound) == ("feasible", 5, None)
    assert result.side == {"b"}


def test_infeasible_samples_are_counted_and_passed_over():
    model = MODEL.subject_to(cw.Together("a", "b"), cw.Size(0, 1), cw.Pin(outside="a"))
    samples = dimod.SampleSet.from_samples(
        [BITS, {"c": 1, "a": 0, "b": 0}], "BINARY", energy=[-5, -4], num_occurrences=[3, 1]
    )
    with pytest.warns(cw.CutwrightWarning, match="3 of 4 .* Together"):
        result = model.decode(samples)
    assert (result.value, result.samples, result.infeasible_samples) == (4, 4, 3)
    with pytest.warns(cw.CutwrightWarning):
        result = model.decode(BITS)
    assert (result.status, result.value) == ("unknown", None)
    assert "Together" in result.reason


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"a": 1, "b": 0}, "no value for label 'c'"),
        ({"a": 1, "b": 0.5, "c": 0}, "not 0.5"),
        ([0, 2, 1], "not 2"),
        ([0, float("nan"), 1], "not nan"),
        ([0, 1], "2 values for 3 labels"),
        (dimod.SampleSet.from_samples([], "BINARY", energy=[]), "no sample"),
        (["a", "b"], "takes samples"),
        ({"a", "b"}, "sample"),
        (None, "sample"),
    ],
)
def test_what_is_no_sample_is_named(answer, message):
    with pytest.raises(cw.CutwrightError, match=message):
        MODEL.decode(answer)
