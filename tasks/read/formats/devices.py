"""What the files that machines write have in common: safe XML, and the sheets that they become."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS
from ....schemas.names import DEVICE_ATTRIBUTE
from ....schemas.notice import Notice
from ..sheet import REJECTED_SCHEMA, Sheet, SheetForm, accepted_schema

_FIRST_TO_LAST_LETTER = re.compile(r"\w(?:.*\w)?")
_PLACEHOLDER = re.compile(
    r"(.)\1*|0?12345?6?7?8?9?0?|n/?a|none|null|unknown|missing|default|not ?(?:set|available)"
    r"|.*serial.*",
    re.IGNORECASE,
)

Row = dict[str, Any]


@dataclass(frozen=True)
class Device:
    """A machine as it calls itself. `aliases` are its other names, the surest first."""

    name: str
    model: str | None
    aliases: tuple[str, ...]


def unless_placeholder(text: str | None) -> str | None:
    """The text, unless it is blank or a maker's placeholder such as 000000 or "missing"."""
    text = " ".join("".join(filter(str.isprintable, text or "")).replace(";", " ").split())
    # The signs around it are cut off first: within one pattern, a run of them takes cubic time.
    if not (core := _FIRST_TO_LAST_LETTER.search(text)):
        return None
    is_bracketed = "<" in text[: core.start()] and ">" in text[core.end() :]
    return None if is_bracketed or _PLACEHOLDER.fullmatch(core[0]) else text


def parse_xml(file: IO[bytes], name: str, unwanted: Iterable[str] = ()) -> Element:
    """The root, with no namespaces, and with the `unwanted` elements emptied to save memory."""
    unwanted, root = set(unwanted), Element("")
    try:
        for _, root in iterparse(file):
            root.tag = root.tag.rpartition("}")[2]
            if root.tag in unwanted:
                root.clear()
    except DefusedXmlException:
        raise UnreadableFile(message("machine_files.entities", name=name)) from None
    except (ParseError, LookupError, ValueError) as error:
        raise UnreadableFile(message("machine_files.damaged", name=name, detail=error)) from None
    return root


def device_sheets(
    standard: str,
    devices: Sequence[Device],
    work: Sequence[Row],
    rejected: Sequence[Row] = (),
    notices: Sequence[Notice] = (),
) -> list[Sheet]:
    """A sheet of operations, with a `row_number` in each row, and a sheet of their machines."""
    machines = [
        {
            "row_number": number,
            "machine_id": device.name,
            "model": device.model,
            "aliases": "; ".join(device.aliases) or None,
            "attributes": json.dumps({DEVICE_ATTRIBUTE: standard}),
        }
        for number, device in enumerate(devices, 1)
    ]
    unread = pa.Table.from_pylist(list(rejected), REJECTED_SCHEMA)
    return [
        _sheet(standard, "operations", work, rejected=unread, notices=tuple(notices)),
        _sheet(standard, "machines", machines),
    ]


def _sheet(standard: str, kind: str, rows: Sequence[Row], **more: Any) -> Sheet:
    table = pa.Table.from_pylist(list(rows), accepted_schema(kind))
    filled = [name for name in INPUTS[kind].column_names if table[name].null_count < len(table)]
    form = SheetForm(standard, columns=tuple((name, "", "") for name in filled))
    return Sheet(kind, kind, table, form=form, **more)
