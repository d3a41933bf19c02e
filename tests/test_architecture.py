import ast
from graphlib import TopologicalSorter
from pathlib import Path

import adsel

PACKAGE = Path(adsel.__file__).parent


def imports():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    yield file.relative_to(PACKAGE), (prefix + alias.name).split(".")


def test_data_flows_one_way_between_the_packages():
    graph = TopologicalSorter()
    for file, module in imports():
        user = file.parts[0].removesuffix(".py")
        if module[0] == "adsel" and module[1:2] not in ([], [user]):
            graph.add(user, module[1])
    order = list(graph.static_order())  # raises on a cycle
    assert order.index("basics") < order.index("policies") < order.index("driver")


def test_ray_and_mlflow_each_sit_behind_one_subpackage():
    homes = {(module[0], str(file.parent)) for file, module in imports()}
    assert {home for library, home in homes if library == "ray"} == {"sweep/engine"}
    assert {home for library, home in homes if library == "mlflow"} == {"tracking"}


def test_every_public_name_resolves():
    assert [getattr(adsel, name).__name__ for name in adsel.__all__] == adsel.__all__
