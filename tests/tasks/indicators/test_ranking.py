"""Which machines fail too often: lately, and among their like."""

from support import logs_of, rows


def ranked(folder, yearly, register=True):
    """`yearly` has each machine's failures in 2022 to 2025, in 500 h a year."""
    years = range(2022, 2026)
    work = [f"{name},{y}-04-01,{y}-10-31,500" for name in yearly for y in years]
    failures = [
        f"{name},{year}-{4 + n % 7:02}-{1 + n:02}"
        for name, counts in yearly.items()
        for year, count in zip(years, counts, strict=True)
        for n in range(count)
    ]
    logs = {
        "operations": "\n".join(["machine_id,date_from,date,hours", *work]),
        "failures": "\n".join(["machine_id,date", *failures]),
    }
    if register:
        logs["machines"] = "\n".join(["machine_id,model", *(f"{name},M" for name in yearly)])
    query = "SELECT machine_id, flagged, status FROM machine_ranking"
    return {name: rest for name, *rest in rows(logs_of(folder, **logs), query)}


def test_a_machine_that_was_cured_is_not_flagged_and_one_that_went_bad_is(tmp_path):
    usual = {f"T{n}": [4, 5, 4, 5] for n in range(8)}
    found = ranked(tmp_path, usual | {"Cured1": [25, 25, 4, 5], "Bad1": [2, 2, 5, 25]})
    assert [name for name, (flagged, _) in found.items() if flagged] == ["Bad1"]


def test_with_no_models_only_machines_of_like_names_are_compared(tmp_path):
    yearly = {f"Tractor {n}": [3] * 4 for n in range(1, 7)} | {"Tractor 7": [20] * 4}
    yearly |= {"Combine": [25] * 4, "4440": [3] * 4, "7230": [2] * 4, "9600": [25] * 4}
    found = ranked(tmp_path, yearly, register=False)
    assert [name for name, (flagged, _) in found.items() if flagged] == ["Tractor 7"]
    assert (found["Combine"][1], found["9600"][1]) == ("no_peers", "model_unknown")
