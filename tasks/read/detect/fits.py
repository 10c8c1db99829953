"""A table taken as one kind: the finders' scores added up, and each role given its best column."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ....schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, USAGE_LOG_COLUMNS, WORK_COLUMNS
from ....schemas.questions import DecidedBy
from ....schemas.roles import DATE_PIECES, DATED_KINDS, JOURNAL_KINDS, LABELS, ROLES
from ..apply.pieces import currencies_of
from ..vocabulary import is_word, says
from . import by_cells, by_header, by_rows, by_words
from .profile import Profile
from .survey import CLEAR, LIKELY, Proposal, Survey, Timeline

# Roles that speak of a stop. A machine, a date and a meter could be a log of anything.
OF_STOPS = {*ROLES["failures"], *ROLES["maintenance"]}.difference(
    ROLES["operations"], ("record_id", "failed")
)
_CLEAR_TITLE = 0.8


@dataclass(slots=True)
class Candidate:
    """A column for a role, with all the evidence for that."""

    column: Profile
    role: str
    score: float = 0
    header_score: float = 0
    unit: str = ""

    @property
    def is_listed(self) -> bool:
        """Whether its header is one that the vocabulary gives for this role alone."""
        return self.header_score > by_header.LISTED - 0.1

    @property
    def reason(self) -> DecidedBy:
        return "header" if self.header_score > LIKELY else "cells"


Chosen = dict[str, list[Candidate]]
"""The columns of each role."""


def indices_in(chosen: Chosen) -> set[int]:
    return {own.column.index for each in chosen.values() for own in each}


def fits_of(survey: Survey) -> dict[str, "Fit"]:
    """The table as each kind. The rows are judged once its machines and dates are roughly known."""
    proposals = [
        proposal
        for finder in (*by_header.FINDERS, *by_cells.FINDERS, *by_words.FINDERS)
        for column in survey.columns.values()
        for proposal in finder(column, survey)
    ]
    rough = Fit("failures", survey, proposals, Timeline(None, None, survey.n_rows))
    unclaimed = (own.column for own in rough.candidates("machine_id") if rough.is_free(own.column))
    is_titled = "machine_id" in rough.constants
    machine = rough.column("machine_id") or (None if is_titled else next(unclaimed, None))
    timeline = Timeline(machine, rough.column("date") or rough.column("started_at"), survey.n_rows)
    proposals += [proposal for finder in by_rows.FINDERS for proposal in finder(survey, timeline)]
    return {kind: Fit(kind, survey, proposals, timeline) for kind in INPUTS}


class Fit:
    """`chosen` has the columns of each role, and `constants` what the titles say of every row."""

    def __init__(
        self, kind: str, survey: Survey, proposals: Iterable[Proposal], timeline: Timeline
    ) -> None:
        self.kind, self.survey, self.timeline, self._block = kind, survey, timeline, survey.block
        self._all: dict[tuple[int, str], Candidate] = {}
        roles = {role: role for role in ROLES[kind]}
        roles |= {"repair_hours": "duration_hours"} if kind == "maintenance" else {}
        for column, role, score, reason, kinds, unit in proposals:
            if role in roles and kind in kinds:
                own = self._candidate(column, roles[role])
                own.score += score
                own.header_score += score if reason == "header" else 0
                own.unit = unit or own.unit
        for own in self._all.values():
            if own.is_listed and own.score >= CLEAR:  # of listed headers, the more specific wins
                own.score = own.header_score + 1
        # Ties are broken to the end, since the order of the proposals differs between processes.
        place = {role: number for number, role in enumerate(ROLES[kind])}
        self._ranked = sorted(
            (own for own in self._all.values() if own.score > 0),
            key=lambda own: (-round(own.score, 6), own.column.name, place[own.role]),
        )
        self.chosen: Chosen = {}
        self._choose()

        self._drop_needless()
        self.constants = dict(self._from_titles())

    def _candidate(self, index: int, role: str) -> Candidate:
        if not (own := self._all.get((index, role))):
            own = self._all[index, role] = Candidate(self.survey.profile(index), role)
        return own

    def candidates(self, role: str) -> list[Candidate]:
        """The best first, without those that the evidence is against."""
        return [own for own in self._ranked if own.role == role]

    def column(self, role: str) -> Profile | None:
        return self.chosen[role][0].column if role in self.chosen else None

    def score(self, role: str) -> float:
        """Of the column that has the role. One that the user names is at least clear."""
        best = max((own.score for own in self.chosen.get(role, ())), default=0)
        return max(best, 1) if role in self.chosen and role in self._block.columns else best

    def is_free(self, column: Profile, but_for: Collection[str] = ()) -> bool:
        taken = (own for role, each in self.chosen.items() if role not in but_for for own in each)
        return not any(own.column is column for own in taken)

    def has(self, role: str) -> bool:
        return role in self.chosen or role in self.constants or role in self._block.constants

    def _choose(self) -> None:
        table, titles = self.survey.table, self.survey.table.titles
        named = table.columns_of(self._block)
        named.pop("parts_used", None)  # it shares its column with the note
        for role in filter(named.__contains__, ROLES[self.kind]):
            self.chosen[role] = [self._candidate(index, role) for index in named[role]]
        # A column that is named for a role of another kind is not free for this one's guesses.
        reserved = {i for role, own in named.items() if role not in ROLES[self.kind] for i in own}
        for_machine = _CLEAR_TITLE if titles.clear_machine else LIKELY + 0.1 * bool(titles.machine)
        for own in self._ranked:
            least = for_machine if own.role == "machine_id" else LIKELY
            if own.score < least or own.role in self._block.columns:
                continue
            is_given = own.role in self._block.constants or own.column.index in reserved
            # A few words of breakdown, under such a header, are no ground to guess a type of work.
            is_label = own.role == "work_type" and any(
                is_word(own.column.header, w) for w in LABELS
            )
            if own.score < CLEAR and (is_given or is_label):
                continue
            # A document's name holds both its number and its date.
            is_shared = own.role in ("date", "record_id") and own.column.holds_documents
            labels = [label for label, roles in LABELS.items() if own.role in roles]
            if (self.is_free(own.column, but_for=labels) or is_shared) and self._joins(own):
                self.chosen.setdefault(own.role, []).append(own)
        for own in self.chosen.values():
            own.sort(key=lambda candidate: candidate.column.index)

    def _joins(self, new: Candidate) -> bool:
        """Whether the role is open, or is one that this column can share."""
        if not (earlier := self.chosen.get(new.role)):
            return True
        if new.role == "cost":
            columns = [own.column for own in (*earlier, new)]
            currencies = currencies_of(self.survey.table, [own.index for own in columns])
            return len(currencies) < 2 and all(says(own.header, "cost_shares") for own in columns)
        return new.role == "note" and (new.score >= CLEAR or new.header_score > LIKELY)

    def _drop_needless(self) -> None:
        """Takes back the guessed roles that mean nothing without another, or beside it."""
        chosen, needless = self.chosen, set()
        if "date" in self._block.columns and "date" in chosen:
            needless |= {*DATE_PIECES}
        if "day" in chosen or "month" in chosen:
            needless |= {"date", "quarter"} | ({"week"} if "day" in chosen else set())
        elif not {"week", "quarter"} & chosen.keys() and not self._is_by_season():
            needless.add("year")
        needless |= {START_COLUMNS[u] for u, meter in METER_COLUMNS.items() if meter not in chosen}
        if not (is_timed := {"repair_hours", "duration_hours"} & chosen.keys()):
            needless.add("time_unit")
        if not {"quantity", "component", "note", "part_number"} & chosen.keys():
            needless.add("unit_price")
        if not {"started_at", "start_time"} & chosen.keys():
            needless |= {
                r for r in {"ended_at", "end_time"} & chosen.keys() if not chosen[r][0].is_listed
            }
        elif is_timed and "ended_at" in chosen and self.score("ended_at") < CLEAR:
            # How long an order stayed open is no downtime, where a column gives that.
            needless |= {"ended_at"} if chosen["ended_at"][0].reason == "cells" else set()
        for role in needless - self._block.columns.keys():
            chosen.pop(role, None)

    def _is_by_season(self) -> bool:
        """Whether each row is a machine's year. If none comes twice, it is a year of make."""
        machine, year = self.column("machine_id"), self.column("year")
        if not (machine and year and self.kind == "operations") or "date" in self.chosen:
            return False
        pairs = set(zip(machine.ids.tolist(), year.ids.tolist(), strict=True))
        return machine.n_different < len(pairs) == machine.n_rows

    def _from_titles(self) -> Iterator[tuple[str, str]]:
        titles = self.survey.table.titles
        if self.kind in DATED_KINDS:
            if titles.year:
                yield "year", str(titles.year)
            if "day" in self.chosen and "month" not in self.chosen and titles.month:
                yield "month", titles.month
            is_dated = self._is_dated or self.survey.holding("dates")
            if not is_dated and (date := self._stated_date()):
                yield "date", date
        if self.kind in (*DATED_KINDS, "histories") and "machine_id" not in self.chosen:
            is_one = self._block.columns.get("machine_id") == ""
            if machine := titles.machine or (is_one and titles.name):
                yield "machine_id", machine
        if self.kind == "components" and self._block.columns.get("model") == "":
            yield "model", titles.machine or titles.name
        if self.kind in ("lifetimes", "histories") and "failed" not in self.chosen:
            if self.kind == "lifetimes" and self._states_outcomes():
                yield "failed", ""
            elif self._block.columns.get("failed") == "" or (
                self.kind == "histories" and self.lists_failures
            ):
                yield "failed", "true"

    @cached_property
    def lists_failures(self) -> bool:
        """Whether a table of machines' ages is said to be one of failures."""
        said = self._block.kind or self._block.holds or self.survey.table.titles.kind
        return said in ("failures", "histories") or self.score("repair_hours") >= CLEAR

    def _states_outcomes(self) -> bool:
        """Whether the ages themselves tell failures from survivors, by marks or by bounds."""
        usage, upper = self.column("usage"), self.column("usage_to")
        if upper and (
            self._block.kind or is_word(upper.header, "upper_bound") or upper.has_open_bound
        ):
            return True
        return bool(usage and usage.marks_outcomes)

    def _stated_date(self) -> str | None:
        """The date cell that the titles give to a log that has none."""
        titles, machine = self.survey.table.titles, self.column("machine_id")
        if self.kind in JOURNAL_KINDS:
            return titles.day_or_month if OF_STOPS & self.chosen.keys() else None
        first, last = titles.period or ("", "")
        is_once = machine and machine.n_different == machine.n_filled
        is_total = is_once and {*WORK_COLUMNS.values()} & self.chosen.keys()
        if not first and titles.year and is_total:  # a year's totals have one row a machine
            first, last = f"{titles.year}-01-01", f"{titles.year}-12-31"
        return (first if first == last else f"{first} - {last}") or None

    @property
    def _is_dated(self) -> bool:
        return any(role in self.chosen for role in ("date", "started_at", *DATE_PIECES))

    @cached_property
    def missing(self) -> list[tuple[str, ...]]:
        """For each thing that the kind needs and the table lacks, the roles that would give it."""
        needs: list[tuple[str, ...]] = [(c.name,) for c in INPUTS[self.kind].columns if c.required]
        if self.kind in DATED_KINDS:
            needs = [("machine_id",), *([] if self._is_dated else [("date", "started_at")])]
            if "day" in self.chosen:
                needs.append(("month",))
            month = self.column("month")
            if month and month.share_like(r"\d{4}|[^\W\d].*\d") <= 0.5:
                needs.append(("year",))
        if self.kind == "operations":
            needs.append(USAGE_LOG_COLUMNS)
        if self.kind == "stock":
            needs.append(("component", "part_number"))
        return [
            tuple(role for role in roles if role in ROLES[self.kind])
            for roles in needs
            if not any(map(self.has, roles))
        ]
