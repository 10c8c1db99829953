"""Makes new workspaces: blank, simulated, or the demo."""

from pathlib import Path

from ..messages import message
from ..schemas.errors import UsageError
from ..schemas.inputs import INPUTS
from ..warehouse.workspace import Workspace
from .templates import template_workbook

_EXAMPLES = Path(__file__).parent / "examples"


def make_blank(workspace: Workspace) -> None:
    """Adds what is missing, and changes nothing that is there."""
    with workspace.locked():
        workspace.logs.mkdir(exist_ok=True)
        _write_if_absent(workspace.settings, _example("fieldready.toml"))
        for kind, table in INPUTS.items():
            header = ",".join(table.column_names) + "\n"
            _write_if_absent(workspace.root / "templates" / f"{kind}.csv", header)
        if not (book := workspace.root / "templates" / "farm_logs.xlsx").exists():
            book.write_bytes(template_workbook())


def make_simulated(workspace: Workspace, *, machines: int, seasons: int, seed: int) -> None:
    from .simulate import simulate_fleet

    _require_no_logs(workspace)
    simulate_fleet(workspace, machines=machines, seasons=seasons, seed=seed)
    _write_if_absent(workspace.settings, _example("fieldready.toml"))


def make_demo(workspace: Workspace) -> None:
    """A demo that is already there is kept as it is, with any changes of the user's."""
    study = workspace.logs / "cultivator_study.csv"
    if study.exists():
        return
    if workspace.settings.exists():
        raise UsageError(message("terminal.already_a_workspace", folder=workspace.root))
    from .demo_farm import write_demo_farm

    _require_no_logs(workspace)
    write_demo_farm(workspace)
    workspace.settings.write_text(_example("demo.toml") + _example("studies.toml"), "utf-8")
    _write_if_absent(study, _example(study.name))


def _require_no_logs(workspace: Workspace) -> None:
    if workspace.logs.is_dir() and any(workspace.logs.iterdir()):
        raise UsageError(message("terminal.logs_not_empty", logs=workspace.logs))
    workspace.check_format()


def _example(name: str) -> str:
    return (_EXAMPLES / name).read_text(encoding="utf-8")


def _write_if_absent(path: Path, text: str) -> None:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
