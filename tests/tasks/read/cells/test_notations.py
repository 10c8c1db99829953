"""Durations, flags and censoring, in the spellings that people and programs use."""

import pytest

LIFE = ("usage", "usage_to", "failed")


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        *((c, 1.5) for c in ("1h30", "1h 30m", "1 hr 30 mins", "1 hour and 30 minutes", "90m")),
        *((c, 1.5) for c in ("PT1H30M", "PT90M", "0 days 01:30:00", "1½", "1 1/2 h", "1,5 год")),
        *((c, 1.5) for c in ("1 год. 30 хв.", "1ч30м", "півтори години", "полтора часа")),
        *((c, 26) for c in ("1d 2h", "1 day, 2:00:00", "P1DT2H", "1.02:00:00", "1 день 2 години")),
        ("half an hour", 0.5),
        ("1h 0m 36s", 1.01),
    ],
)
@pytest.mark.parametrize("header", ["Repair time", "Repair time (min)"])
def test_a_duration_that_states_its_units(read, header, cell, hours):
    sheet = read(f"machine_id;date;{header}\nA;2025-05-01;{cell}\n")
    is_bare = cell == "1½" and "min" in header
    assert sheet["repair_hours"] == [None if is_bare else pytest.approx(hours)]


def test_a_working_days_length_can_be_set(read):
    text = "machine_id,date,Downtime (days)\nA,2025-05-01,2\n"
    sheet = read(text, "failures.csv", units={"repair_hours": "8 h"})
    assert (sheet["repair_hours"], "days_overruled" in sheet.notices) == ([16], False)


@pytest.mark.parametrize(
    ("yes", "no"),
    [("x", ""), ("✓", ""), ("+", "-"), ("Y", "N"), ("ИСТИНА", "ЛОЖЬ"), ("є", "немає"), ("✔", "✘")],
)
def test_flags(read, yes, no):
    sheet = read(f"model,component,monitored\nK,a,{yes}\nK,b,{no}\n")
    assert sheet["monitored"] == [True, False]


@pytest.mark.parametrize(
    "text",
    [
        "hours\n10\n20+\n<5\n30-40",
        'hours\n10\n>20\n"(0,5]"\n"(30, 40]"',
        "hours\n10 F\n20 S\n≤5\n30 to 40",
        "left,right\n10,10\n20,Inf\n-Inf,5\n30,40",
        "lower,upper\n10,10\n20,NA\nNA,5\n30,40",
        "L,R\n10,10\n20,\n0,5\n30,40",
        "from,to\n10,10\n20,∞\n0,5\n30,40",
        "start,end,censoring\n10,10,exact\n20,,right\n5,,left\n30,40,interval",
        "time,usage_to,status\n10,,Failed\n20,,Right censored\n5,,Left censored\n30,40,Interval",
    ],
)
def test_every_notation_gives_the_same_lives(read, text):
    lives = [(10, None, True), (20, None, False), (0, 5, True), (30, 40, True)]
    assert read(text).of(*LIFE) == lives


@pytest.mark.parametrize("header", ["start,stop,event", "entry,exit,failed", "tstart,tstop,status"])
def test_late_entry(read, header):
    sheet = read(f"{header}\n5,10,1\n0,20,0\n")
    assert sheet.of("entry", *LIFE) == [(5, 10, None, True), (0, 20, None, False)]


def test_a_part_found_failed_was_sound_when_it_entered(read):
    assert read("entry,time,status\n2,5,left\n").of("entry", *LIFE) == [(2, 2, 5, True)]


def test_an_interval_without_its_end_is_no_exact_failure(read):
    assert read("time,status\n5,failed\n6,interval\n").rejected == [(3, "failed")]
