"""What the first release made public still works: names, arguments, flags, keys and files."""

import json
import shutil
import zipfile
from inspect import Parameter

import pytest
import released_surface as surface
from released_models import NAMES, build

import cutwright as cw

POSITIONAL = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD
OPEN_ENDED = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD


def recorded(part):
    return json.loads((surface.FOLDER / f"{part}.json").read_text())


@pytest.fixture(scope="module")
def objects():
    return surface.examples()


def takes_the_same_calls(old, new):
    """Whether every call that fits the `old` parameters means the same to the `new` ones."""
    places = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(new)}
    kinds = {kind for _, kind, *_ in new}
    for place, (name, kind, *default) in enumerate(old):
        if kind in OPEN_ENDED:
            if kind not in kinds:
                return False
        elif not name.startswith("_"):
            if name not in places:
                return False
            new_place, new_kind, new_default = places[name]
            if new_kind not in (kind, Parameter.POSITIONAL_OR_KEYWORD):
                return False
            if (kind in POSITIONAL and new_place != place) or default not in ([], new_default):
                return False
    needed = {name for name, kind, *default in new if not default and kind not in OPEN_ENDED}
    return len(needed) <= sum(len(parameter) == 2 for parameter in old)


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a=0, b=1, c=2, *, d=3: 0, True),
        (lambda a, c=2, b=1: 0, False),
        (lambda a, b=2, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_a_changed_signature_is_noticed(new, fits):
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert takes_the_same_calls(old, surface.parameters(new)) == fits


def test_names_and_signatures(objects):
    then, now = recorded("members"), surface.members(surface.public_names() | objects)
    assert sorted(then.keys() - now.keys()) == []
    changed = {
        name: (old, now[name])
        for name, old in then.items()
        if old is not None and (now[name] is None or not takes_the_same_calls(old, now[name]))
    }
    assert changed == {}


def test_flags():
    then, now = recorded("flags"), surface.flags()
    assert sorted(then.keys() - now.keys()) == []
    for flag, (count, needed, choices) in then.items():
        new_count, new_needed, new_choices = now[flag]
        assert (new_count, needed or not new_needed) == (count, True), flag
        assert not new_choices or (choices and {*choices} <= {*new_choices}), flag


def test_json_keys(objects):
    now = surface.json_keys(objects)
    lost = {name: {*keys} - {*now.get(name, ())} for name, keys in recorded("keys").items()}
    assert {name: keys for name, keys in lost.items() if keys} == {}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with zipfile.ZipFile(surface.FOLDER / "samples.zip") as archive:
        archive.extractall(folder)
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_solutions_open_and_their_certificates_verify(samples, name):
    model, saved = build(name), cw.load_solution(samples / f"{name}.json")
    assert cw.load_solution(samples / f"{name}.csv", model).side == saved.side
    assert saved.model == repr(model)
    claims = {"value": saved.value, "certificate": saved.certificate}
    verdict = cw.verify(model, saved.side, time_limit=0, **claims)
    assert verdict.reasons == ()
    if saved.certificate is not None:
        stated = saved.certificate["bound"]
        assert model.sense * (verdict.bound - stated) <= 1e-9 * abs(stated)


@pytest.mark.parametrize("name", NAMES)
def test_checkpoints_resume(samples, tmp_path, name):
    model, saved = build(name), cw.load_solution(samples / f"{name}.json")
    path = shutil.copy(samples / f"{name}.npz", tmp_path)
    resumed = cw.solve(model, "search", time_limit=0, threads=1, checkpoint=path)
    assert model.sense * (resumed.value - saved.value) >= -1e-12 * abs(saved.value)


@pytest.mark.parametrize("other", ["max_cents_free", "min_whole_free", "max_cents_size"])
def test_a_checkpoint_still_fits_no_other_model(samples, other):
    with pytest.raises(cw.CutwrightError, match="another model"):
        cw.solve(build(other), time_limit=0, checkpoint=samples / "max_whole_free.npz")


def test_constraints_give_their_rules_by_position():
    asked = 3, "abc".index
    budget = cw.Budget({"c": 2, "a": 5}, 1, 6).rules(*asked)
    [(sizes, low, high)] = budget.limits
    assert (sizes.tolist(), low, high) == ([5, 0, 2], 1, 6)
    assert budget.hold(sizes == 5) and not budget.hold(sizes > 0)
    assert cw.Pin("b", outside="c").rules(*asked).pins == ((1, True), (2, False))
    assert cw.Apart("c", "a").rules(*asked).ties == ((2, 0, True),)
