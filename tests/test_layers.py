import ast

import pytest

from support import ROOT

MAY_USE = {
    "cli": {"flows", "tasks", "report", "warehouse", "schemas", "models"},
    "flows": {"tasks", "report", "warehouse", "schemas", "models"},
    "tasks": {"report", "warehouse", "schemas", "models"},
    "report": {"warehouse", "schemas"},
    "warehouse": {"schemas"},
    "schemas": set(),
    "models": set(),
    "messages": set(),
}


def imports_of(layer):
    """Each import in the layer as a full dotted name, split."""
    for path in (ROOT / layer).rglob("*.py"):
        package = ["fieldready", *path.relative_to(ROOT).parent.parts]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else []
                module = node.module.split(".") if node.module else []
                yield from ([*base, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", MAY_USE)
def test_imports_run_down_the_layers_only(layer):
    used = {name[1] for name in imports_of(layer) if name[0] == "fieldready"}
    assert used - {layer, "messages"} <= MAY_USE[layer]


def test_only_the_flows_know_prefect_and_the_models_know_no_storage():
    for layer in MAY_USE.keys() - {"flows"}:
        assert not {name[0] for name in imports_of(layer)} & {"prefect", "prefect_dask"}
    assert not {name[0] for name in imports_of("models")} & {"duckdb", "pandera", "pathlib"}
