"""Result tables of competing failure modes."""

from ..table import Column, Table, amount, count, share, status_and_note, text, with_limits
from .cohort_survival import COHORT, FIT_TROUBLES, UNIT

_TROUBLES = (*FIT_TROUBLES, "unnamed_modes", "no_positions", "unknown_ages", "repaired_in_place")

MODE_FITS = Table(
    "mode_fits",
    "A Weibull for each failure mode, with the other modes' failures as suspensions.",
    (
        COHORT,
        UNIT,
        text("failure_mode", "As it is logged; (not named) for failures with none", required=True),
        count("n_failed", "Parts that failed by this mode"),
        share("observed_share", "Their share of the cohort's failures so far"),
        *with_limits(amount("shape", "Weibull shape (above 1 is wear-out); a ratio")),
        *with_limits(amount("scale", "Weibull scale, in `unit`")),
        *with_limits(amount("b10", "The part's B10 under all its modes together, in `unit`")),
        *with_limits(amount("b10_without", "Its B10 if this mode were removed, in `unit`")),
        *with_limits(amount("mean_life", "Its mean life under all its modes together, in `unit`")),
        *with_limits(amount("mean_life_without", "The same without this mode, in `unit`")),
        *with_limits(
            share("failures_avoided", "Share of failures that removing it saves in the long run")
        ),
        *with_limits(amount("omega0", "ω₀ of a mode whose rate falls: extreme loads per `unit`")),
        *with_limits(amount("safety_factor", "Its K̄, by likelihood, at the cohort's cv; a ratio")),
        *with_limits(
            amount("required_safety_factor", "K̄ at which this mode alone meets the target; a ratio")
        ),
        *with_limits(amount("load_ratio", "Design K̄ over field K̄; a ratio")),
        Column(
            "inverse_status",
            "text",
            "ok, or what limits the inverse method's figures",
            choices=("ok", *FIT_TROUBLES),
        ),
        text("inverse_note", "That status in plain words"),
        *status_and_note(*_TROUBLES),
    ),
    key=("cohort", "failure_mode"),
)

MODE_SHARES = Table(
    "mode_shares",
    "Each mode's share of the failures by age, as fitted, for a part with several modes.",
    (
        COHORT,
        UNIT,
        text("failure_mode", "The mode; (other) pools the rare and the unnamed", required=True),
        amount("usage", "Age, in `unit`", required=True),
        *with_limits(share("share", "This mode's share of the failures up to this age")),
        share("failed_share", "Share of all parts that this mode has taken by this age"),
        share("reliability", "Share of parts that survive every mode to this age"),
        *status_and_note(*_TROUBLES),
    ),
    key=("cohort", "failure_mode", "usage"),
)
