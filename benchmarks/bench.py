"""`make bench`: every speed target, measured beside its peers. Arguments choose some sections."""

import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from fieldready.cli.libraries import tune_libraries

tune_libraries()  # for the floor and the peers too, before NumPy is imported

import reading_speed
import run_speed
from tables import print_table

# Each is given an empty folder. The peers are imported only for a section that needs them.
SECTIONS = {
    "fits": lambda _: import_module("weibull_speed").measure(),
    "cohorts": run_speed.thousand_cohorts,
    "fleet": run_speed.large_fleet,
    "sheets": reading_speed.many_sheets,
    "journal": reading_speed.large_journal,
    "demo": run_speed.demo,
    "warm": run_speed.warm_runs,
    "page": lambda folder: import_module("page_speed").measure(folder),
    "service": run_speed.served,
    "studies": lambda _: import_module("study_speed").measure(),
    "names": lambda _: import_module("names_speed").measure(),
    "text": lambda _: import_module("text_speed").measure(),
}


def measure(names: list[str]) -> Iterator[run_speed.Row]:
    for name in names:
        with TemporaryDirectory() as folder:
            yield from SECTIONS[name](Path(folder))


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"No section is named {min(unknown)}. Choose from: {' '.join(SECTIONS)}")
    print_table(["work", "target", "measured"], measure(sys.argv[1:] or list(SECTIONS)))
