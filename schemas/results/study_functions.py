"""Result tables of function graphs."""

from ..table import Column, Table, amount, count, share, text, with_limits
from .study_columns import NAME, closing

_MODULE = text("module", "The module's name", required=True)
_COST = "per mission, in the settings' currency"

FUNCTION_GRAPH_RESULTS = Table(
    "function_graph_results",
    "A machine's functions over a mission. The limits span those of the field failure rates.",
    (
        NAME,
        amount("mission_hours", "Length of the mission, h"),
        *with_limits(share("sound", "Chance that all functions work")),
        *with_limits(share("degraded", "Chance that some functions work, but not all")),
        *with_limits(share("inoperable", "Chance that no function works")),
        *with_limits(share("expected_output", "Mean of the functions' chances, by weight")),
        *with_limits(
            amount("expected_hazard_cost", f"Expected cost of hazards and events {_COST}")
        ),
        *closing(),
    ),
    key=("name",),
    example_query="SELECT name, sound, degraded, inoperable, expected_output "
    "FROM function_graph_results",
)

FUNCTION_PROBABILITIES = Table(
    "function_probabilities",
    "Each function of a graph.",
    (
        NAME,
        text("function", "The function's name", required=True),
        amount("weight", "Its importance, relative to the other functions"),
        *with_limits(share("probability", "Chance that it works throughout the mission")),
        text("sequence", "The modules that it draws on, feeders first"),
    ),
    key=("name", "function"),
)

HAZARD_COSTS = Table(
    "hazard_costs",
    "Each hazard of a graph.",
    (
        NAME,
        text("hazard", "The hazard's name", required=True),
        text("kind", "What sets it off: module, element or joint"),
        text("modules", "The modules that set it off"),
        amount("cost", "Cost each time it happens, in the settings' currency"),
        *with_limits(share("probability", "Chance that it happens during the mission")),
        *with_limits(amount("expected_cost", f"Expected cost {_COST}")),
    ),
    key=("name", "hazard"),
)

EVENT_CHAINS = Table(
    "event_chains",
    "Each event of a graph's chains.",
    (
        NAME,
        text("event", "The event's name", required=True),
        text("inputs", "What sets it off; NULL for an outside event"),
        text("gate", "any or all of them"),
        share("chance", "Chance that it then happens, if no handler acts"),
        text("handlers", "What may stop it"),
        amount("cost", "Its own cost each time it happens, in the settings' currency"),
        *with_limits(share("probability", "Chance that it happens during the mission")),
        *with_limits(amount("expected_cost", f"Its own expected cost {_COST}")),
        amount("avoidable_cost", f"What stopping it always would save along its chains, {_COST}"),
    ),
    key=("name", "event"),
    example_query="SELECT name, event, probability, expected_cost FROM event_chains",
)

MODULE_PRIORITIES = Table(
    "module_priorities",
    "What to duplicate, protect or give a handler first. Each measure is taken alone; a negative "
    "gain is harm.",
    (
        NAME,
        text("module", "The module's name; for a handler, event: and the event's", required=True),
        count("rank", "1 is the module whose better measure brings most"),
        Column(
            "measure",
            "text",
            "The better measure: duplicate, protect, add_handler, or none if nothing helps",
            choices=("duplicate", "protect", "none", "add_handler"),
        ),
        amount(
            "benefit",
            f"What that measure brings: {_COST} if output_value is set; else the share of "
            "lost output regained plus the share of hazard cost removed",
        ),
        share("reliability", "Chance that the module itself works, with its copies and blocker"),
        amount("expected_hazard_cost", f"Its share of the hazards' and events' cost {_COST}"),
        Column("duplicate_output_gain", "real", "Gain in expected output from one more copy"),
        Column("duplicate_cost_fall", "real", f"Fall in hazard cost from one more copy, {_COST}"),
        Column("protect_output_gain", "real", "Gain in expected output from the protection"),
        Column("protect_cost_fall", "real", f"Fall in hazard cost from the protection, {_COST}"),
    ),
    key=("name", "module"),
    example_query="SELECT name, rank, module, measure, benefit FROM module_priorities "
    "ORDER BY name, rank",
)

MODULE_COUPLINGS = Table(
    "module_couplings",
    "Pairs of modules that share a signal, each pair once.",
    (
        NAME,
        _MODULE,
        text("other_module", "The other module's name", required=True),
        share("coupling", "Signals that both use, over all signals of the two"),
    ),
    key=("name", "module", "other_module"),
)

BLOCKING_EFFECTS = Table(
    "blocking_effects",
    "Each module with and without a blocking module, and the Monte Carlo cross-check.",
    (
        NAME,
        _MODULE,
        Column("fitted", "boolean", "True for its own blocker, false for the tried protection"),
        share("unprotected", "Chance that the module works without the blocker"),
        share("protected", "Chance that it works with the blocker"),
        share("break_even_transmits", "The blocker does harm if it transmits less often than this"),
        Column("does_harm", "boolean", "Whether protected is below unprotected"),
        share("simulated", "Monte Carlo estimate of protected"),
        share("standard_error", "Standard error of that estimate"),
    ),
    key=("name", "module"),
)

TABLES = (
    FUNCTION_GRAPH_RESULTS,
    FUNCTION_PROBABILITIES,
    HAZARD_COSTS,
    EVENT_CHAINS,
    MODULE_PRIORITIES,
    MODULE_COUPLINGS,
    BLOCKING_EFFECTS,
)
