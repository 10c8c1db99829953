"""Lets settings name a cohort by the glossary's word, or by a name that has joined another."""

from ....schemas.names import name_key
from ....schemas.settings import CohortSettings, Settings
from ...engine.step import Inputs
from .tables import FORMER_NAMES


def names_now(tables: Inputs, settings: Settings) -> dict[str, list[str]]:
    """For each name under [cohorts], the others that it stands for."""
    found: dict[str, list[str]] = {name: [] for name in settings.cohorts}
    for model, former, component in tables[FORMER_NAMES].itertuples(index=False) if found else ():
        family = name_key(f"{model}/{former}")
        for name, others in found.items():
            if name_key(name) == family or name_key(name).startswith(f"{family}/"):
                others.append(f"{model}/{component}{name_key(name)[len(family) :]}")
    return found


def cohort_blocks(tables: Inputs, settings: Settings) -> dict[str, CohortSettings]:
    """The blocks of [cohorts] by `name_key`. A cohort's present name outranks a former one."""
    now = names_now(tables, settings)
    blocks = {name_key(other): settings.cohorts[name] for name in now for other in now[name]}
    return blocks | {name_key(name): block for name, block in settings.cohorts.items()}
