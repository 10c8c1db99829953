"""The user's answers about parts, under keys that any spelling of a name finds."""

from ....schemas.names import name_key
from ....schemas.questions import NONE
from ....schemas.settings import Settings
from ....schemas.table import amount, text
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import ANSWERS
from ...tables import working
from ..merge.tables import CATALOGUE, FLEET
from ..stops.tables import FORMER_NAMES, STOP_PARTS

PART_FACTS = working(
    "part_facts",
    "Each answer whose `about` is a column and then a part",
    text("fact", "The column"),
    text("subject", "The name_key of model/component, or of a part number"),
    text("choice", "As it was given"),
    amount("number", "The same, if it is a number"),
)
ANSWERED_QUANTITIES = working(
    "answered_quantities",
    "The positions on one machine, where an answer gives them",
    text="model component",
    integer="answered_quantity",
)
USED_MODELS = working(
    "used_models", "The models that an answer says were bought used", text="model"
)
_MOST_POSITIONS = 100_000


@step(
    "steps.gather_part_facts",
    reads=[
        ANSWERS,
        FORMER_NAMES,
        FLEET.only("machine_no", "model"),
        CATALOGUE.only("model", "component", "quantity"),
        STOP_PARTS.only("machine_no", "component"),
    ],
    settings=["group_by"],
    writes=[PART_FACTS, ANSWERED_QUANTITIES, USED_MODELS],
)
def gather_part_facts(tables: Inputs, settings: Settings) -> Outputs:
    """What bears on lives stands apart, so that a new price does not trace the lives again."""
    answers = tables.rows(
        "SELECT about, choice, try_cast(choice AS DOUBLE) FROM answers"
        " WHERE kind = 'fact' AND len(about) > 1 AND choice <> $none",
        none=NONE,
    )
    # A part is shown by its commonest name, which may have changed since the answer.
    former = list(tables[FORMER_NAMES].itertuples(index=False)) if answers else []
    now = {name_key(f"{model}/{name}"): f"{model}/{shown}" for model, name, shown in former}
    renamed = [
        ([fact, now[name_key(subject)], *listed], *choice)
        for (fact, subject, *listed), *choice in answers
        if name_key(subject) in now
    ]
    facts, quantities = [], {}
    for (fact, subject, *listed), choice, number in (*renamed, *answers):
        for attribute in settings.group_by:  # a cohort stands for its whole family
            subject = subject.partition(f"/{attribute}=")[0]
        number = number if number is not None and 0 <= number < 1e15 else None
        if fact == "quantity" and number and 1 <= number <= _MOST_POSITIONS:
            # An answer overrules a file only where it was asked about that very figure.
            quantities[name_key(subject), *listed] = round(number)
        facts.append(
            {"fact": fact, "subject": name_key(subject), "choice": choice, "number": number}
        )
    parts = quantities and tables.rows(
        "FROM (SELECT DISTINCT model, component FROM stop_parts JOIN fleet USING (machine_no))"
        " FULL JOIN catalogue USING (model, component) ORDER BY ALL"
    )
    answered = [
        {"model": model, "component": component, "answered_quantity": quantities[key]}
        for model, component, listed in parts or ()
        if (key := (name_key(f"{model}/{component}"), *[str(listed)] * bool(listed))) in quantities
    ]
    used = {
        own["subject"] for own in facts if (own["fact"], own["choice"]) == ("bought_used", "yes")
    }
    models = tables.rows("SELECT DISTINCT model FROM fleet ORDER BY ALL") if used else []
    used_models = [{"model": model} for (model,) in models if name_key(model) in used]
    return {PART_FACTS: facts, ANSWERED_QUANTITIES: answered, USED_MODELS: used_models}
