"""Writes report.html."""

from pathlib import Path


def write_report(results: Path, target: Path) -> None:
    target.write_text("")
