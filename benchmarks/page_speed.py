"""Times the page of the installed command, from pressing a button to the screen with its effect."""

import json
import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import httpx
import psutil
from run_speed import COMMAND, TUTORIAL, Row

_TINE = "Cultivator TC-6/tine"
_TURNS = 3


def _cell(back: str, about: list[str], value: object) -> dict[str, str]:
    return {"back": back, json.dumps(about): str(value), f"was {json.dumps(about)}": ""}


def _join(turn: int) -> dict[str, Any]:
    names = [f"Cultivator TC-6 #{101 + 2 * turn + n}" for n in (0, 1)]
    return {"back": "machines", "join": "yes", "ticked": names}


_ANSWERS = {
    "a price": ("save", lambda n: _cell("parts", ["unit_price", _TINE], 15 + n)),
    "a quantity to order": ("save-order", lambda n: _cell("order", ["to_order", _TINE], 90 + n)),
    "the number fitted": ("save", lambda n: _cell("parts", ["quantity", _TINE], 20 + n)),
    "joining two machines": ("save", _join),
}


def measure(folder: Path) -> Iterator[Row]:
    command = [COMMAND, "open", "--no-browser", "-w", str(folder / "farm")]
    environment = os.environ | {"XDG_CONFIG_HOME": str(folder)}
    server = psutil.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
    address = server.stdout.readline().strip()
    client = httpx.Client(base_url=address, follow_redirects=True, timeout=600, trust_env=False)

    def timed(action: str, **form: Any) -> tuple[float, float]:
        """Seconds by the clock, and of the server's processor time."""
        start, used = time.perf_counter(), sum(server.cpu_times()[:2])
        page = client.post(action, **form)
        while 'id="busy"' in page.text:
            page = client.get(page.url)
        if 'class="effects"' not in page.text and action != "save":
            raise RuntimeError(f"{action} changed nothing")
        return time.perf_counter() - start, sum(server.cpu_times()[:2]) - used

    def said(seconds: float, of_processor: float) -> str:
        return f"{seconds:.1f} s; {of_processor:.1f} s of processor time"

    try:
        client.post("make", data={"language": "en", "currency": "EUR"})
        book = TUTORIAL / "simulated_farm.xlsx"
        first = timed("upload", files={"files": (book.name, book.read_bytes())})
        yield "The page: the tutorial's workbook, as the first file", "shows progress", said(*first)
        for name, (action, form) in _ANSWERS.items():
            turns = [timed(action, data=form(turn)) for turn in range(_TURNS)]
            middle = map(median, zip(*turns, strict=True))
            yield f"The page: {name}, median of {_TURNS}", "at most 2 s", said(*middle)
    finally:
        client.close()
        server.kill()
