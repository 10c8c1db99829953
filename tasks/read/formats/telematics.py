"""Saved replies of ISO 15143-3 (AEMP 2.0), in XML or JSON: each machine's meters."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import IO, Any
from xml.etree.ElementTree import Element

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.notice import Notice
from ..sheet import Sheet
from ..wording import notice
from .devices import Device, Row, device_sheets, parse_xml, unless_placeholder
from .pages import page_notices

_METERS = (
    ("hour_meter", "cumulativeoperatinghours", "hour"),
    ("odometer", "distance", "odometer"),
)
_KM_IN_UNIT = {"kilometre": 1, "kilometer": 1, "km": 1, "mile": 1.609344, "mi": 1.609344}
_KM_IN_UNIT |= {"metre": 0.001, "meter": 0.001, "m": 0.001}
# Some makers give hours as an ISO 8601 duration, such as PT13H28M30S.
_DURATION = re.compile(r"P(?=.*\d)(?:{0}D)?(?:T(?:{0}H)?(?:{0}M)?(?:{0}S)?)?".format(r"([\d.]+)"))
_HOURS_IN_PART = (24, 1, 1 / 60, 1 / 3600)

Node = dict[str, Any]
"""An element's attributes and children alike, by their names in lower case."""


def read_xml(file: IO[bytes], name: str) -> list[Sheet]:
    root = parse_xml(file, name)
    machines = [_node(e) for e in root.iter() if e.find("EquipmentHeader") is not None]
    links = [_members(e) for e in root.iter() if e.tag in ("Links", "Link")]
    return _sheets(machines, _members(root) | {"links": links})


def read_json(file: IO[bytes], name: str) -> list[Sheet]:
    machines, fleet = [], {}

    def node(members: dict[str, Any]) -> Node:
        lowered = {key.lower().lstrip("@"): value for key, value in members.items()}
        if "equipmentheader" in lowered:
            machines.append(lowered)
        else:
            fleet.update({key: lowered[key] for key in ("snapshottime", "links") if key in lowered})
        return lowered

    try:
        json.load(file, object_hook=node)
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(message("machine_files.damaged", name=name, detail=error)) from None
    return _sheets(machines, fleet)


def _members(element: Element) -> Node:
    members = element.attrib | {member.tag: member.text for member in element}
    return {key.lower(): value for key, value in members.items()}


def _node(equipment: Element) -> Node:
    node: Node = {}
    for child in equipment:
        node.setdefault(child.tag.lower(), []).append(_members(child))
    return node


def _each(node: Node, name: str) -> list[Node]:
    found = node.get(name)
    return [each for each in (found if isinstance(found, list) else [found]) if type(each) is dict]


def _text(node: Node, name: str) -> str:
    """JSON can spell half of a character, which nothing could store. That becomes a ?."""
    text = "" if node.get(name) is None else str(node[name])
    return text.encode(errors="replace").decode().strip()


def _device(header: Node) -> Device | None:
    given = _text(header, "equipmentid")
    # The owner's own id may be as short as "7". A serial number is sometimes the tracker's.
    own = given if given.strip("0").isdigit() else unless_placeholder(given)
    pin, serial, maker, model = (
        unless_placeholder(_text(header, key))
        for key in ("pin", "serialnumber", "oemname", "model")
    )
    name, *aliases = [*dict.fromkeys(filter(None, (own, pin, serial)))] or [None]
    if maker and model and not model.lower().startswith(maker.lower()):
        model = f"{maker} {model}"
    return Device(name, model, tuple(filter(None, aliases))) if name else None


def _told_apart(devices: list[Device | None]) -> tuple[list[Device | None], list[Notice]]:
    """Machines that share an id, but no PIN or serial number, get that number in their names."""
    by_name: dict[str, dict[str, str]] = defaultdict(dict)  # each alias's first-seen number
    for device in (own for own in devices if own and own.aliases):
        numbers = by_name[device.name]
        known = (numbers[alias] for alias in device.aliases if alias in numbers)
        numbers |= dict.fromkeys(device.aliases, next(known, device.aliases[-1]))
    shared = {name: own for name, own in by_name.items() if len(set(own.values())) > 1}

    def renamed(device: Device | None) -> Device | None:
        if not (device and device.aliases and device.name in shared):
            return device
        return replace(device, name=f"{device.name} {shared[device.name][device.aliases[-1]]}")

    notices = [notice("machine_files.shared_id", "warning", name, name=name) for name in shared]
    return list(map(renamed, devices)), notices


def _hours(text: str) -> float:
    if duration := _DURATION.fullmatch(text):
        parts = zip(duration.groups("0"), _HOURS_IN_PART, strict=True)
        return round(sum(float(part) * hours for part, hours in parts), 6)
    return float(text)


def _readings(machine: Node, taken_at: str) -> Iterator[tuple[str, str, date | None, float | None]]:
    """Each reading's column, its text, and its day and value where they can be read."""
    for column, element, member in _METERS:
        for reading in _each(machine, element):
            if not (typed := _text(reading, member)):
                continue
            unit = _text(reading, "odometerunits").lower().removesuffix("s")
            try:
                value = float(typed) * _KM_IN_UNIT[unit] if column == "odometer" else _hours(typed)
                # The reading's own day comes first, since it may be months before the reply's.
                day = datetime.fromisoformat(_text(reading, "datetime") or taken_at).date()
            except (KeyError, ValueError):
                yield column, typed, None, None
            else:
                is_sound = math.isfinite(value) and value >= 0 and day.year >= 1990
                yield column, typed, day if is_sound else None, value


def _sheets(machines: list[Node], fleet: Node) -> list[Sheet]:
    """`fleet` has what the reply says of itself."""
    devices: dict[str, Device] = {}
    work: dict[tuple[str, date], Row] = {}
    rejected: list[Row] = []
    headers = (next(iter(_each(machine, "equipmentheader")), {}) for machine in machines)
    named, notices = _told_apart(list(map(_device, headers)))
    for machine, device in zip(machines, named, strict=True):
        if device:
            devices.setdefault(device.name, device)
        for column, typed, day, value in _readings(machine, _text(fleet, "snapshottime")):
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
            fault = {"column_name": column, "value": typed, "reason": reason}
            rejected.append({"row_number": number} | fault)
    if not (work or rejected):
        notices.append(Notice("no_totals", message("machine_files.no_meters")))
    notices += page_notices(
        {_text(link, "rel").lower(): _text(link, "href") for link in _each(fleet, "links")}
    )
    return device_sheets("ISO 15143-3", [*devices.values()], [*work.values()], rejected, notices)
