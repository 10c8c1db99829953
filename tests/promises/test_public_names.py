"""What a release has named, programs may rely on. Names are added to the list, never removed."""

import dataclasses
import inspect
from pathlib import Path

from typer.main import get_command

from fieldready import models
from fieldready.cli.main import app
from fieldready.schemas.inputs import INPUTS
from fieldready.schemas.results import RESULTS
from fieldready.schemas.settings import Settings
from fieldready.schemas.settings.loading import blocks_in, keys_of

PROMISED = Path(__file__).with_name("public_names.txt")


def commands():
    for name, command in get_command(app).commands.items():
        yield f"command {name}", [option for each in command.params for option in each.opts]


def tables():
    for role, declared in (("input", INPUTS), ("result", RESULTS)):
        for name, table in declared.items():
            yield f"{role} {name}", [f"{column.name}:{column.type}" for column in table.columns]


def settings(block=Settings, path="settings", above=()):
    yield path, list(keys_of(block))
    for key, field in keys_of(block).items():
        for inner in set(blocks_in(field.annotation)) - {block, *above}:
            yield from settings(inner, f"{path}.{key}", (*above, block))


def python_api():
    def parameters(function):
        return [name for name in inspect.signature(function).parameters if name != "self"]

    for name in models.__all__:
        thing = getattr(models, name)
        if not inspect.isclass(thing):
            yield f"function {name}", parameters(thing)
            continue
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = dict.fromkeys([*(field.name for field in fields), *vars(thing)])
        public = [member for member in members if not member.startswith("_")]
        yield f"class {name}", public
        for member in public:
            if inspect.isfunction(method := vars(thing).get(member)):
                yield f"method {name}.{member}", parameters(method)


def public_lines():
    owners = (*commands(), *tables(), *settings(), *python_api())
    return [" ".join([owner, "=", *names]) for owner, names in owners]


def names_in(lines):
    pairs = (line.split(" =") for line in lines)
    return {f"{owner} {name}" for owner, names in pairs for name in ["", *names.split()]}


def test_no_promised_name_is_gone():
    assert names_in(PROMISED.read_text().splitlines()) - names_in(public_lines()) == set()


def test_no_name_is_public_by_accident():
    assert names_in(public_lines()) - names_in(PROMISED.read_text().splitlines()) == set()
