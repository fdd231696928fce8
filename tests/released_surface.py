"""What a release makes public. Run this under that release to record it in released/."""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
import zipfile
from pathlib import Path

from released_models import NAMES, build

import cutwright as cw
from cutwright.cli import build_parser, main

FOLDER = Path(__file__).parent / "released"
PLOTS = ("plot_cut", "plot_progress", "plot_profile", "save_figure")
FILES = {
    "ring.txt": "5 5\n1 2 3\n2 3 2\n3 4 4\n4 5 5\n5 1 1\n",
    "side.json": '{"side": [1], "status": "feasible"}',
    "belief.csv": 'source,target,weight\na,b,"linear(0,8)"\nb,c,9\na,c,2\n',
}
COMMANDS = (
    "solve ring.txt",
    "verify ring.txt side.json",
    "profile belief.csv",
    "profile belief.csv --reach 12",
    "compare ring.txt --methods exact --seeds 1",
    "cross-check ring.txt --routes exact",
)


def public_names():
    found = {name: getattr(cw, name) for name in cw.__all__}
    for module in (cw.parameters, cw.generators, cw.plotting):
        names = PLOTS if module is cw.plotting else module.__all__
        found |= {f"{module.__name__[10:]}.{name}": getattr(module, name) for name in names}
    return found


def examples():
    """Objects that users are handed, some of them of classes without a public name."""
    graph = cw.Graph([(1, 2, 3), (2, 3, 2), (1, 3, 1)])
    vague = cw.MaxCut(cw.Graph([(1, 2, cw.Linear(0, 8)), (2, 3, 9), (1, 3, 2)]), cw.Belief(0.5))
    model, profile = cw.MaxCut(graph), cw.profile(vague)
    result, checked = cw.solve(model), cw.cross_check(model, routes=["exact"])
    compared = cw.compare(model, "exact", seeds=1)
    with tempfile.TemporaryDirectory() as folder:
        result.save(Path(folder, "cut.json"))
        solution = cw.load_solution(Path(folder, "cut.json"))
    return {
        "a graph": graph,
        "a max-cut": model,
        "a min-cut": cw.MinCut(graph),
        "a qubo": cw.Qubo({(1, 2): 1}),
        "a result": result,
        "a progress": result.history[0],
        "a certificate": certified(build(NAMES[0])).certificate,
        "a solution": solution,
        "a verdict": cw.verify(model, {1}),
        "a profile": profile,
        "a piece": profile.pieces[0],
        "a highest belief": cw.highest_belief(vague, 12),
        "a comparison": compared,
        "a row": compared.rows[0],
        "a trial": compared.trials[0],
        "a cross-check": checked,
        "a check": checked.checks[0],
    }


def certified(model):
    return cw.solve(model, "goemans-williamson", iterations=1, seed=1, threads=1)


def parameters(function):
    """[name, kind] for each, and the default's repr where it has one."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # built in, or a cached property
        return None
    return [[p.name, int(p.kind), *[repr(p.default)] * (p.default is not p.empty)] for p in listed]


def members(things):
    """The parameters of everything that can be called, and None for any other attribute."""
    found = {}
    for name, thing in things.items():
        found[name] = parameters(thing) if not name.startswith("a ") else None
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        inherited = {*dir(tuple), *dir(ValueError)}
        for member in {*dir(thing), *(field.name for field in fields)} - inherited:
            if not member.startswith("_"):
                value = getattr(thing, member, None)
                found[f"{name}.{member}"] = parameters(value) if inspect.isroutine(value) else None
    return found


def flags():
    """For each flag or argument: how many values it takes, whether it is needed, its choices."""
    found, waiting = {}, [("cutwright", build_parser())]
    while waiting:
        command, parser = waiting.pop()
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                waiting += action.choices.items()
            for flag in action.option_strings or [action.metavar]:
                choices = list(action.choices or ())
                found[f"{command} {flag}"] = [action.nargs, action.required, choices]
    return found


def keys(content, prefix=""):
    if isinstance(content, list):
        return {key for item in content for key in keys(item, prefix)}
    items = content.items() if isinstance(content, dict) else ()
    return {key for k, v in items for key in (prefix + k, *keys(v, f"{prefix}{k}."))}


def json_keys(objects):
    found = {name: thing.to_json() for name, thing in objects.items() if hasattr(thing, "to_json")}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        for command in COMMANDS:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main([*command.split(), "--json"])
            found[command] = json.loads(printed.getvalue())
        objects["a result"].save("saved.json")
        found["a saved solution"] = json.loads(Path("saved.json").read_text())
    return {name: sorted(keys(content)) for name, content in found.items()}


def record_surface():
    objects = examples()
    parts = {"members": members(public_names() | objects), "flags": flags()}
    for part, found in (parts | {"keys": json_keys(objects)}).items():
        lines = (f"{json.dumps(key)}: {json.dumps(found[key])}" for key in sorted(found))
        (FOLDER / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_samples():
    with (
        zipfile.ZipFile(FOLDER / "samples.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
    ):
        for name in NAMES:
            model = build(name)
            options = {"iterations": 1, "seed": 1, "threads": 1, "checkpoint": f"{name}.npz"}
            result = cw.solve(model, "auto", **options)
            result.save(f"{name}.json")
            result.save(f"{name}.csv")
            for suffix in ("npz", "json", "csv"):
                archive.write(f"{name}.{suffix}")


if __name__ == "__main__":
    record_surface()
    record_samples()
