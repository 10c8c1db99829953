"""Models, parts and cohorts as the page names them. The tables' placeholders never show."""

from ...messages import message
from ...schemas.names import NO_MODEL

NO_COMPONENT = "(not named)"


def known_model(model: str | None) -> str:
    """A model's name for small print; nothing if it is unknown."""
    return "" if model == NO_MODEL else model or ""


def model_name(model: str | None) -> str:
    """A model's name, for a row or a chart of its own."""
    return known_model(model) or message("report.no_model")


def component_name(component: str | None) -> str:
    return message("report.no_component") if component == NO_COMPONENT else component or ""


def part_name(model: str | None, component: str | None) -> str:
    """A part's name with its model, for a sentence."""
    if known_model(model):
        return message("report.part_of_model", part=component_name(component), model=model)
    return component_name(component)


def cohort_name(cohort: str) -> str:
    return cohort.removeprefix(f"{NO_MODEL}/")


def programme_name(programme: str) -> str:
    return message("report.best_programme") if programme == "best" else programme
