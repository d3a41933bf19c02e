import ast
from pathlib import Path

import adsel

PACKAGE = Path(adsel.__file__).parent
STAGES = [
    "errors text arrays validation environment progress",
    "reading market",
    "chunks outlook belief prior drift planner policies",
    "replaying",
    "datasets advice",
    "sweep",
    "tracking",
    "report",
    "driver",
    "cli __main__ __init__",
]
STAGE = {name: number for number, names in enumerate(STAGES) for name in names.split()}


def imports():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    yield file.relative_to(PACKAGE), (prefix + alias.name).split(".")


def test_each_stage_imports_only_from_earlier_ones():
    backwards = [
        (str(file), module)
        for file, module in imports()
        if module[0] == "adsel"
        and STAGE.get(module[-1] if len(module) < 2 else module[1], 0)
        > STAGE[file.parts[0].removesuffix(".py")]
    ]
    assert backwards == []


def test_ray_and_mlflow_each_sit_behind_one_subpackage():
    homes = {(module[0], str(file.parent)) for file, module in imports()}
    assert {home for library, home in homes if library == "ray"} == {"sweep/cluster"}
    assert {home for library, home in homes if library == "mlflow"} == {"tracking"}


def test_every_public_name_resolves():
    assert [getattr(adsel, name).__name__ for name in adsel.__all__] == adsel.__all__
