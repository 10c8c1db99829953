"""How the matching of names grows with their number. The names are simulated."""

import time
from collections.abc import Iterator

from fieldready.tasks.prepare.names.facts import spelt_as_listed
from fieldready.tasks.prepare.names.machines import MachineNames
from fieldready.tasks.prepare.names.parts import PartNames, Variant

SIZES = (300, 900, 3_000, 30_000)


def by_number(size: int) -> None:
    """Every model has its №1."""
    MachineNames([f"Case {100 + n // 2} {('#1', 'No. 01')[n % 2]}" for n in range(size)], {}, {})


def by_likeness(size: int) -> None:
    """A third are in the register, and the rest are short forms of those."""
    labels = [f"{8000 + n % 97}R #{n}" for n in range(size // 3)]
    names = [f"{make} {label}" for make in ("John Deere", "JD", "Джон Дір") for label in labels]
    machines = MachineNames(names, dict.fromkeys(names[: len(labels)], ()), {})
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(machines.key_of(name), []).append(name)
    machines.weigh_likeness(list(groups.values()), set())


def models(size: int) -> None:
    told = [[f"JD {1000 + n}"] for n in range(size // 2)]
    spelt_as_listed(told, [f"John Deere {1000 + n}" for n in range(size // 2)])


def parts(size: int) -> None:
    names = ("bearing", "BEARING, BALL")
    variants = (
        Variant(f"M{n % 50}", names[n % 2], f"JD{n // 2:05}", "column", "bearing", "bearing", False)
        for n in range(size)
    )
    PartNames(dict.fromkeys(variants, 1)).alike()


def measure() -> Iterator[tuple[str, str, str]]:
    works = {
        "machines by number": by_number,
        "machines by likeness": by_likeness,
        "models": models,
        "parts": parts,
    }
    for name, work in works.items():
        work(SIZES[0])  # loads the word lists
        seconds = []
        for size in SIZES:
            start = time.process_time()
            work(size)
            seconds.append(time.process_time() - start)
        sizes = "; ".join(f"{size:,}" for size in SIZES)
        yield (
            f"Matching {sizes} names of {name}",
            "near linear",
            "; ".join(f"{s:.2f} s" for s in seconds),
        )


if __name__ == "__main__":
    for work, _, measured in measure():
        print(f"{work}: {measured}")
