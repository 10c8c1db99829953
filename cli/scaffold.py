"""Makes new workspaces: blank, simulated, or the demo."""

from pathlib import Path

from ..messages import message
from ..schemas.errors import UsageError
from ..schemas.inputs import INPUTS
from ..warehouse.workspace import Workspace
from .example_files import example_file, local_sheet, local_text
from .templates import template_csv, template_workbook


def make_blank(workspace: Workspace) -> None:
    """Adds what is missing, and changes nothing that is there."""
    with workspace.locked():
        workspace.logs.mkdir(exist_ok=True)
        _write_if_absent(workspace.settings, example_file("fieldready.toml"))
        for kind in INPUTS:
            _write_if_absent(workspace.templates / f"{local_sheet(kind)}.csv", template_csv(kind))
        if not workspace.blank_workbook.exists():
            workspace.blank_workbook.write_bytes(template_workbook())


def make_simulated(workspace: Workspace, *, machines: int, seasons: int, seed: int) -> None:
    from .simulate import simulate_fleet

    _require_no_logs(workspace)
    simulate_fleet(workspace, machines=machines, seasons=seasons, seed=seed)
    _write_if_absent(workspace.settings, example_file("fieldready.toml"))


def make_demo(workspace: Workspace) -> None:
    """Writes the demo. One that is already there is kept, with any changes of the user's."""
    study = workspace.logs / "cultivator_study.csv"
    if study.exists():
        return
    if workspace.settings.exists():
        raise UsageError(message("terminal.already_a_workspace", folder=workspace.root))
    from .demo_farm import write_demo_farm

    _require_no_logs(workspace)
    write_demo_farm(workspace)
    workspace.settings.write_text(example_file("demo.toml") + example_file("studies.toml"), "utf-8")
    cells = (line.split(",") for line in example_file(study.name).splitlines())
    lines = (",".join([local_text(cohort), *rest]) + "\n" for cohort, *rest in cells)
    _write_if_absent(study, "".join(lines))


def _require_no_logs(workspace: Workspace) -> None:
    if workspace.logs.is_dir() and any(workspace.logs.iterdir()):
        raise UsageError(message("terminal.logs_not_empty", logs=workspace.logs))
    workspace.check_format()


def _write_if_absent(path: Path, text: str) -> None:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
