"""Columns that the tables of all design studies share."""

from ..table import Column, status_and_note, text

NAME = text("name", "The study's name in the settings", required=True)
INPUTS = text("inputs", "Where each input came from; study_inputs has the numbers")


def closing(*troubles: str) -> tuple[Column, ...]:
    """The last columns of a study's headline table."""
    return INPUTS, *status_and_note(
        "few_failures",
        "no_field_data",
        "not_computed",
        "doubtful_inputs",
        "contradicted",
        *troubles,
    )
