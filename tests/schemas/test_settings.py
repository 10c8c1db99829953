import re

import pytest

from fieldready.schemas.errors import UsageError
from fieldready.schemas.settings import Settings, load_settings
from support import ROOT


def load(tmp_path, text):
    path = tmp_path / "fieldready.toml"
    path.write_text(text, encoding="utf-8")
    return load_settings(path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("mision_hours = 8", "mision_hours is not a setting. Did you mean mission_hours?"),
        (
            '[cohorts."M/tine"]\nomega = 1',
            'cohorts."M/tine".omega is not a setting. Did you mean omega0',
        ),
        ("[cohorts.a]\nconfidence = 0.9", "belongs at the top of the file"),
        ("[cohorts.a]\nomega0 = 1\nsafety_factor = 1.2", "not both"),
        ("[[sources]]\nkind = 'failures'", "sources[1].match is missing"),
        ("confidence = 95", "confidence = 95: it should be less than 1"),
        ("season_start = '31-12'", "a month and a day"),
        ("schedule = 'nightly'", "five cron fields"),
        ("timezone = 'Kyiv'", "Europe/Kyiv"),
        ("cv = nan", "finite"),
        ("cv = ", "line 1"),
    ],
)
def test_a_wrong_setting_is_named_with_its_remedy(tmp_path, text, said):
    with pytest.raises(UsageError, match=re.escape(said)):
        load(tmp_path, text + "\n")


def test_a_missing_file_gives_the_defaults_and_a_byte_order_mark_does_no_harm(tmp_path):
    assert load_settings(tmp_path / "absent.toml") == Settings()
    assert load(tmp_path, "\ufeffcv = 0.2").cv == 0.2


def test_the_commented_settings_of_a_new_workspace_are_valid_and_show_the_defaults(tmp_path):
    template = (ROOT / "cli" / "examples" / "fieldready.toml").read_text("utf-8")
    settings = load(tmp_path, re.sub(r"^# (?=\w+ = |\[)", "", template, flags=re.MULTILINE))
    examples = {"login", "timezone", "cohorts", "sources"}
    examples |= {"farm_name", "downtime_cost_per_hour", "lead_days", "stock_budget"}
    assert examples < settings.model_fields_set
    assert settings.model_dump(exclude=examples) == Settings().model_dump(exclude=examples)
