"""What was read from the words of failures and services."""

from ..table import Column, Table, count, text

TEXT_READINGS = Table(
    "text_readings",
    "Each line that has text, once for each part found in it, with the words that decided.",
    (
        text("source_file", "The line's file, under logs/", required=True),
        text("source_sheet", "Its sheet"),
        count("source_row", "Its row, as an editor shows it"),
        text("machine_id", "The machine", required=True),
        Column("date", "date", "Day of the work"),
        text("text", "The line's work_type and note"),
        Column("planned", "boolean", "Whether it counts as a service, not as a failure", True),
        Column(
            "decided_by",
            "text",
            "What settled planned. journal: words that only lean, in a sheet of all kinds of work",
            choices=("settings", "work_type", "words", "consumables", "journal", "sheet"),
        ),
        text("planned_words", "The words that speak of a service or a breakdown"),
        text("component", "The part; NULL if none was found"),
        Column(
            "component_type",
            "text",
            "From components, or else the glossary",
            choices=("part", "assembly", "consumable"),
        ),
        Column(
            "named_by",
            "text",
            "The line's own component column, a name or alias in components, or the glossary",
            choices=("column", "components", "glossary"),
        ),
        count("quantity", "How many; NULL if the line does not say, which counts as 1"),
        Column(
            "action",
            "text",
            "What was done to it. A part that was only checked, cleaned or greased is adjusted",
            choices=("replaced", "repaired", "adjusted"),
        ),
        text("words", "The words that gave the part, its quantity and its action"),
        text("unread", "Words that may name a part which is not known"),
        text("part_number", "The part's number, from its column or from the words"),
    ),
    example_query="SELECT text, planned, component, quantity, action, words FROM text_readings",
)
