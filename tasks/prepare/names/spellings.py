"""Gives each spelling of a name the one that is shown, and finds the models that names tell."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

import pandas as pd

from ....messages import message
from ....schemas.names import DEVICE_ATTRIBUTE, loose_key, name_key, split_aliases
from ....schemas.notice import Notice
from ....schemas.settings import Settings
from ...engine.step import Inputs
from .machines import MachineNames, near_misses, parse_machine_name, same_model

_MOST_SUGGESTED = 3

Groups = list[list[str]]
"""The spellings of each name, the one to show first."""


def unify_names(tables: Inputs, settings: Settings) -> list[Notice]:
    """Makes `names`, `named_models` and `register_lines` for the step's SQL."""
    tables.execute("register.sql", device_attribute=DEVICE_ATTRIBUTE)
    spellings: dict[str, list[str]] = defaultdict(list)
    listed: dict[str, list[str]] = defaultdict(list)
    in_use = set()
    for space, spelling, is_listed, has_usage in tables.rows("spellings.sql"):
        spellings[space].append(spelling)
        if is_listed:
            listed[space].append(spelling)
        if has_usage:
            in_use.add(spelling)

    register, devices = (_aliases(tables, rows) for rows in ("register_lines", "device_lines"))
    machines = MachineNames(spellings["machine"], register, devices)
    keys = {"machine": machines.key_of, "component": _component_key(listed["component"])}
    groups = {space: _groups(each, keys.get(space, name_key)) for space, each in spellings.items()}
    for group in groups.setdefault("machine", []):
        group.sort(key=lambda name: (name not in register, name in devices, not _model_in(name)))

    names = [
        (space, spelling, group[0], number)
        for space, each in groups.items()
        for number, group in enumerate(each)
        for spelling in group
    ]
    columns = ["space", "spelling", "name", "name_no"]
    tables.execute(
        "CREATE TABLE names (space VARCHAR, spelling VARCHAR, name VARCHAR, name_no INTEGER)"
    )
    tables.append("names", pd.DataFrame(names, columns=columns))
    tables.execute(
        """
        INSERT INTO decided (source, key, value, decided_by)
        SELECT space || ' names', spelling, name, 'cells' FROM names WHERE spelling <> name
        """
    )
    models = _named_models(tables, settings, groups["machine"], groups.get("model", []))
    tables.put("named_models", pd.DataFrame(list(models.items()), columns=["name_no", "model"]))
    return [
        *(_same_name(space, g) for space, each in sorted(groups.items()) for g in each if g[1:]),
        *(
            Notice("unclear_alias", message("names.unclear_alias", alias=alias), subject=alias)
            for alias in machines.unclear_aliases
        ),
        *_did_you_mean(groups["machine"], in_use.union(register)),
        *_unlisted(groups["machine"], models, register, devices),
    ]


def _aliases(tables: Inputs, rows: str) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for name, aliases in tables.rows(f"SELECT machine_id, aliases FROM {rows} ORDER BY row_key"):
        found[name] = tuple(dict.fromkeys((*found.get(name, ()), *split_aliases(aliases))))
    return found


def _groups(spellings: list[str], key: Callable[[str], str]) -> Groups:
    groups: dict[str, list[str]] = defaultdict(list)
    for spelling in spellings:
        groups[key(spelling)].append(spelling)
    return sorted(groups.values(), key=lambda group: name_key(group[0]))


def _component_key(listed: list[str]) -> Callable[[str], str]:
    """Gives a key for component names.

    It ignores punctuation, unless that tells two listed ones apart.
    """
    sharing = Counter(map(loose_key, set(map(name_key, listed))))

    def key(name: str) -> str:
        loose = loose_key(name_key(name))
        return loose if loose and sharing[loose] < 2 else f" {name_key(name)}"

    return key


def _model_in(name: str) -> str | None:
    return parse_machine_name(name).model


def _named_models(
    tables: Inputs, settings: Settings, machines: Groups, models: Groups
) -> dict[int, str]:
    """By machine, the model that its device or its name gives, spelt as the user lists it."""
    known = [group[0] for group in models]
    reported = dict(tables.rows("SELECT machine_id, max(model) FROM device_lines GROUP BY ALL"))
    labels = [
        [label for name in group if (label := reported.get(name) or _model_in(name))]
        for group in machines
    ]
    # Cohort settings or components for the model "unknown" must not be left without machines.
    relied_on = [*settings.cohorts, *(known if all(labels) else ())]
    if any(name_key(name.partition("/")[0]) == "UNKNOWN" for name in relied_on):
        return {}
    uses = Counter(label for each in labels for label in each)
    shown: dict[str, str] = {}
    for label in sorted(uses, key=lambda label: (-len(loose_key(label)), -uses[label], label)):
        same = [model for model in known if loose_key(model) == loose_key(label)]
        same = same or [model for model in known if same_model(label, model)]
        shown[label] = same[0] if len(same) == 1 else label
        if not same:
            known.append(label)
    rank = {model: index for index, model in enumerate(known)}
    return {
        number: min((shown[label] for label in each), key=lambda m: rank.get(m, len(rank)))
        for number, each in enumerate(labels)
        if each
    }


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _same_name(space: str, group: list[str]) -> Notice:
    name, others = group[0], _quoted(group[1:])
    if len(set(map(name_key, group))) == 1:
        text = message(f"prepare.same_name.{space}", others=others, name=name)
    else:
        text = message(f"names.joined.{space}", others=others, name=name)
    return Notice("same_name", text, "info", name)


def _did_you_mean(machines: Groups, established: set[str]) -> Iterator[Notice]:
    """Suggests known names for each one that has neither usage nor a row in the register."""
    shown = {name: group[0] for group in machines for name in group}
    known = [name for group in machines if established.intersection(group) for name in group]
    strays = [group[0] for group in machines if not established.intersection(group)]
    for stray, near in near_misses(strays, known):
        nearest = list(dict.fromkeys(shown[name] for name in near))[:_MOST_SUGGESTED]
        text = message("names.did_you_mean", name=stray, near=_quoted(nearest), count=len(nearest))
        yield Notice("similar_machine", text, subject=stray)


def _unlisted(
    machines: Groups,
    models: dict[int, str],
    register: dict[str, tuple[str, ...]],
    devices: dict[str, tuple[str, ...]],
) -> Iterator[Notice]:
    """Notices of machines whose model is known but which the register lacks.

    fleet.sql tells of the rest.
    """
    for number, model in models.items() if register else ():
        if (name := machines[number][0]) in devices and name not in register:
            text = message("names.unlisted_device", name=name)
            yield Notice("unlisted_machine", text, subject=name)
        elif name not in register:
            text = message("names.unlisted", name=name, model=model)
            yield Notice("unlisted_machine", text, subject=name)
