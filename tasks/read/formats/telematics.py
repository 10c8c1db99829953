"""Saved replies of ISO 15143-3 (AEMP 2.0), in XML or JSON: each machine's meters."""

import json
import math
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO, Any
from xml.etree.ElementTree import Element

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.notice import Notice
from ..sheet import Sheet
from .devices import Device, Row, device_sheets, parse_xml, unless_placeholder

_METERS = (
    ("hour_meter", "cumulativeoperatinghours", "hour"),
    ("odometer", "distance", "odometer"),
)
_KM_IN_UNIT = {"kilometre": 1, "kilometer": 1, "km": 1, "mile": 1.609344, "mi": 1.609344}
_KM_IN_UNIT |= {"metre": 0.001, "meter": 0.001, "m": 0.001}

Node = dict[str, Any]
"""An element's attributes and children alike, by their names in lower case."""


def read_xml(file: IO[bytes], name: str) -> list[Sheet]:
    root = parse_xml(file, name)
    return _sheets([_node(e) for e in root.iter() if e.find("EquipmentHeader") is not None])


def read_json(file: IO[bytes], name: str) -> list[Sheet]:
    machines = []

    def node(members: dict[str, Any]) -> Node:
        lowered = {key.lower().lstrip("@"): value for key, value in members.items()}
        if "equipmentheader" in lowered:
            machines.append(lowered)
        return lowered

    try:
        json.load(file, object_hook=node)
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(message("machine_files.damaged", name=name, detail=error)) from None
    return _sheets(machines)


def _node(equipment: Element) -> Node:
    node: Node = {}
    for child in equipment:
        members = child.attrib | {member.tag: member.text for member in child}
        node.setdefault(child.tag.lower(), []).append({k.lower(): v for k, v in members.items()})
    return node


def _each(node: Node, name: str) -> list[Node]:
    found = node.get(name)
    return [each for each in (found if isinstance(found, list) else [found]) if type(each) is dict]


def _text(node: Node, name: str) -> str:
    return "" if node.get(name) is None else str(node[name]).strip()


def _device(header: Node) -> Device | None:
    given = _text(header, "equipmentid")
    # The owner's own id may be as short as "7". A serial number is sometimes the tracker's.
    own = given if given.strip("0").isdigit() else unless_placeholder(given)
    names = [
        own,
        unless_placeholder(_text(header, "pin")),
        unless_placeholder(_text(header, "serialnumber")),
    ]
    name, *aliases = [*dict.fromkeys(filter(None, names))] or [None]
    maker, model = (
        unless_placeholder(_text(header, "oemname")),
        unless_placeholder(_text(header, "model")),
    )
    if maker and model and not model.lower().startswith(maker.lower()):
        model = f"{maker} {model}"
    return Device(name, model, tuple(filter(None, aliases))) if name else None


def _readings(machine: Node) -> Iterator[tuple[str, str, date | None, float | None]]:
    """Each reading's column, its text, and its day and value where they can be read."""
    for column, element, member in _METERS:
        for reading in _each(machine, element):
            if not (typed := _text(reading, member)):
                continue
            unit = _text(reading, "odometerunits").lower().removesuffix("s")
            try:
                value = float(typed) * (_KM_IN_UNIT[unit] if column == "odometer" else 1)
                # The reading's own day, which may be months before the reply's.
                day = datetime.fromisoformat(_text(reading, "datetime")).date()
            except (KeyError, ValueError):
                yield column, typed, None, None
            else:
                is_sound = math.isfinite(value) and value >= 0 and day.year >= 1990
                yield column, typed, day if is_sound else None, value


def _sheets(machines: list[Node]) -> list[Sheet]:
    devices: dict[str, Device] = {}
    work: dict[tuple[str, date], Row] = {}
    rejected: list[Row] = []
    for machine in machines:
        device = _device(next(iter(_each(machine, "equipmentheader")), {}))
        if device:
            devices.setdefault(device.name, device)
        for column, typed, day, value in _readings(machine):
            number = len(work) + len(rejected) + 1
            if device and day:
                new = {"row_number": number, "machine_id": device.name, "date": day}
                row = work.setdefault((device.name, day), new)
                row[column] = max(row.get(column, 0), value)
                continue
            reason = (
                message("machine_files.bad_reading", machine=device.name)
                if device
                else message("machine_files.no_id")
            )
            rejected.append(
                {"row_number": number, "column_name": column, "value": typed, "reason": reason}
            )
    notices = [] if work or rejected else [Notice("no_totals", message("machine_files.no_meters"))]
    return device_sheets("ISO 15143-3", [*devices.values()], [*work.values()], rejected, notices)
