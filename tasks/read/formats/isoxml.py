"""ISOXML task data (ISO 11783-10): each device's work and meters, from its tasks' totals."""

import math
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import PurePosixPath
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import HOURS_A_DAY
from ....schemas.notice import Notice
from .. import limits
from ..sheet import Sheet
from .devices import Device, Row, device_sheets, parse_xml, unless_placeholder
from .task_folders import is_main_file

# The identifiers (DDIs) of ISO 11783-11 that add up to each column, and their unit in ours.
_TASK_TOTALS = {
    "hours": ((119,), 1 / 3600),
    "area_ha": ((116,), 1e-4),
    "distance_km": ((117, 118), 1e-6),
}
# The first that a device reports is its meter: engine hours, working hours, or effective time.
_LIFETIME_TOTALS = (
    ("hour_meter", (493,), 0.1),
    ("hour_meter", (215,), 0.05),
    ("hour_meter", (274,), 1 / 3600),
    ("area_meter", (271,), 1e-4),
    ("odometer", (272, 273), 1e-3),
)
_DDIS = {ddi for *_, ddis, _ in (*_TASK_TOTALS.values(), *_LIFETIME_TOTALS) for ddi in ddis}
_NOT_AVAILABLE = 2**31 - 1
_CLOCK_ERROR = timedelta(minutes=1)
_ROOT_ELEMENT, _PLANNED_TIME = "1", "1"
_UNWANTED = ("PFD", "TZN", "DPD", "DPT", "DOR", "PLN", "LSG", "GGP")


class _Source(NamedTuple):
    """A device element. One device may be described several times, each with its own totals."""

    device: Device
    description: str
    is_root: bool


def read_plain(file: IO[bytes], name: str) -> list[Sheet]:
    root = parse_xml(file, name, _UNWANTED)
    if missing := _named_files(root):
        raise UnreadableFile(message("machine_files.missing_part", name=missing[0]))
    return _sheets([root])


def read_zipped(archive: zipfile.ZipFile) -> list[Sheet]:
    """Every export in the zip, however deep. Nothing is unpacked to disk."""
    entries = {e.filename.replace("\\", "/").upper(): e for e in archive.infolist()}
    unpacked = 0

    def parsed(name: str) -> Element:
        nonlocal unpacked
        unpacked += entries[name].file_size  # zipfile reads no more than an entry declares
        limits.refuse_above(limits.XML_BYTES, unpacked, "machine_files.too_large")
        with archive.open(entries[name]) as file:
            return parse_xml(file, PurePosixPath(name).name, _UNWANTED)

    exports = []
    for main in sorted(filter(is_main_file, entries)):
        root = parsed(main)
        for name in _named_files(root):
            if (part := main.removesuffix(PurePosixPath(main).name) + name) not in entries:
                raise UnreadableFile(message("machine_files.missing_part", name=name))
            root.extend(parsed(part))
        exports.append(root)
    return _sheets(exports)


def _named_files(root: Element) -> list[str]:
    return list(dict.fromkeys(f"{xfr.get('A', '')}.XML".upper() for xfr in root.findall("XFR")))


def _sheets(exports: list[Element]) -> list[Sheet]:
    work: list[Row] = []
    rejected: list[Row] = []
    devices: dict[str, Device] = {}
    number = 0
    for root in exports:
        sources = dict(_sources(root))
        for task in root.findall("TSK"):
            for spells, device, values in _task_work(task, sources):
                number, time = number + 1, spells[-1]
                if _moment(time.get("A")):
                    devices.setdefault(device.name, device)
                    row = {"row_number": number, "machine_id": device.name}
                    work.append(row | values | _period(spells, values))
                else:
                    reason = message("machine_files.no_start", task=task.get("B") or task.get("A"))
                    fault = {"column_name": "date", "value": time.get("A"), "reason": reason}
                    rejected.append({"row_number": number} | fault)
    notices = [] if number else [Notice("no_totals", message("machine_files.no_totals"))]
    return device_sheets("ISOXML", list(devices.values()), work, rejected, notices)


def _sources(root: Element) -> Iterator[tuple[str | None, _Source]]:
    for description in root.findall("DVC"):
        model, client, serial = (unless_placeholder(description.get(key)) for key in "BDE")
        name = " ".join(filter(None, (model, serial or client))) or description.get("A", "DVC")
        aliases = tuple(alias for alias in (serial, client, model) if alias and alias != name)
        device = Device(name, model, aliases)
        for element in description.findall("DET"):
            is_root = element.get("C") == _ROOT_ELEMENT
            yield element.get("A"), _Source(device, description.get("A", ""), is_root)


def _task_work(
    task: Element, sources: dict[str | None, _Source]
) -> Iterator[tuple[list[Element], Device, dict[str, float]]]:
    """What each device did in each of the task's spells, whose totals run on from the last.

    A spell comes after those just before it that have no totals, since its own may include theirs.
    """
    times = [time for time in task.findall("TIM") if time.get("D") != _PLANNED_TIME]
    so_far: dict[tuple[str, int], int] = {}
    spells: list[Element] = []
    for time in sorted(times, key=_instant):
        spells.append(time)
        by_device: dict[Device, dict[str, float]] = {}
        for (device, description), totals in _totals(time, sources).items():
            values = by_device.setdefault(device, {})
            for column, (ddis, unit) in _TASK_TOTALS.items():
                for ddi in (ddi for ddi in ddis if ddi in totals):
                    total, before = totals[ddi], so_far.get((description, ddi), 0)
                    # A total that falls was counted anew; a zero only reports nothing.
                    gained = total - before if total >= before else total
                    values[column] = values.get(column, 0) + gained * unit
                    so_far[description, ddi] = total or before
            for column, ddis, unit in _LIFETIME_TOTALS:
                if reading := sum(totals.get(ddi, 0) for ddi in ddis):
                    values.setdefault(column, round(reading * unit, 6))
        yield from ((spells, device, values) for device, values in by_device.items() if values)
        if by_device:
            spells = []


def _totals(
    time: Element, sources: dict[str | None, _Source]
) -> dict[tuple[Device, str], dict[int, int]]:
    """A total repeats over a device's elements: the root's counts, or else the largest."""
    found: dict[tuple[Device, str], dict[int, tuple[bool, int]]] = defaultdict(dict)
    for logged in time.findall("DLV"):
        try:
            ddi, value = int(logged.get("A", ""), 16), int(logged.get("B", ""))
        except ValueError:
            continue
        source = sources.get(logged.get("C"))
        if source and ddi in _DDIS and 0 <= value < _NOT_AVAILABLE:
            totals = found[source.device, source.description]
            totals[ddi] = max(totals.get(ddi, (False, 0)), (source.is_root and value > 0, value))
    return {key: {ddi: v for ddi, (_, v) in totals.items()} for key, totals in found.items()}


def _moment(text: str | None) -> datetime | None:
    """By the terminal's own clock. One that was never set starts in 1970 or 1980."""
    try:
        moment = datetime.fromisoformat((text or "").strip()).replace(tzinfo=None)
    except ValueError:
        return None
    return moment if 1990 <= moment.year < 2200 else None


def _instant(time: Element) -> datetime:
    """A spell's start, for putting spells in order whatever their offsets from UTC."""
    if not _moment(text := time.get("A", "")):
        return datetime.min.replace(tzinfo=UTC)
    start = datetime.fromisoformat(text.strip())
    return start if start.tzinfo else start.replace(tzinfo=UTC)


def _period(spells: list[Element], values: dict[str, float]) -> Row:
    """Work is booked on the day that it began, unless its own spell or a day cannot hold it."""
    starts = [start for spell in spells if (start := _moment(spell.get("A")))]
    last_start, end, hours = starts[-1], _moment(spells[-1].get("B")), values.get("hours", 0)
    fits_last = end and hours and timedelta(hours=hours) <= end - last_start + _CLOCK_ERROR
    has_work = any(values.get(column) for column in _TASK_TOTALS)
    start = starts[0] if has_work and not fits_last else last_start
    first, last = start.date(), last_start.date()
    if hours > HOURS_A_DAY * ((last - first).days + 1):
        earliest = first + timedelta(days=math.ceil(hours / HOURS_A_DAY) - 1)
        last = max(end.date(), earliest) if end else earliest
    booked = {"date": last, "work_id": start.isoformat(timespec="seconds")}
    return booked | ({"date_from": first} if first < last else {})
