"""The settings of a workspace."""

from datetime import date, datetime
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from ...messages import Language, message
from .base import Block, OpenProbability, Positive
from .sources import Source
from .studies import StudySettings

Variation = Annotated[float, Field(ge=0.01, le=1)]


class FailureLogSpan(Block):
    failures_from: date | None = None
    """First day on which failures were written down. By default it is inferred from the logs."""
    failures_to: date | None = None
    """Last day on which failures were written down. By default it is inferred from the logs."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.failures_from and self.failures_to and self.failures_to < self.failures_from:
            raise ValueError(message("settings.failures_to_before_from"))
        return self


class CohortSettings(FailureLogSpan):
    """`[cohorts."model/component"]`. Usage is in the cohort's unit."""

    interval_width: Positive | None = None
    """Width of the life table's intervals; by default, about ten round ones."""
    cv: Variation | None = None
    """Coefficient of variation of load and strength, for this cohort."""
    omega0: Positive | None = None
    """A measured rate of extreme loads per unit of usage, held fixed in the inverse method."""
    safety_factor: Positive | None = None
    """A known safety factor, held fixed in the inverse method."""
    target_usage: Positive | None = None
    """Usage that a redesigned part should reach, for the required safety factor."""
    target_reliability: OpenProbability = 0.9
    """Share of parts that should reach target_usage."""
    horizon: Positive | None = None
    """Usage ahead of every part in the spares forecast, in place of its machine's usual usage."""
    original_parts: bool | None = None
    """Whether a machine that is first logged in mid-life still had its original parts then.
    If false, those first lives are left out where positions are named. By default the fits allow
    for both."""
    shape: Annotated[float, Field(ge=0.2, le=20)] | None = None
    """A Weibull shape known from elsewhere, held fixed."""
    repairs: Literal["as_new", "as_old"] | None = None
    """What `action = repaired` does to a part's age: `as_new` or `as_old`. By default it is as
    new, unless the failures clearly say otherwise."""
    part_cost: Positive | None = None
    """For a file of lives, which has no row of components: the cost of a planned replacement."""
    failure_cost: Positive | None = None
    """Likewise, the whole cost of one failure."""

    @model_validator(mode="after")
    def _hold_one(self) -> Self:
        if self.omega0 is not None and self.safety_factor is not None:
            raise ValueError(message("settings.both_held"))
        return self


class Settings(FailureLogSpan, StudySettings):
    """The top level of fieldready.toml."""

    language: Language = "en"
    """Language of the report, the terminal, stored notes and templates: `en` or `uk`. Codes,
    statuses and column names never change."""
    season_start: str = "01-01"
    """Month and day on which a season begins. It is labelled 2025, or 2025/26 if it spans two
    years."""
    mission_hours: Positive = 10
    """Length of a shift or mission, h."""
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.95
    """Confidence level of all limits."""
    group_by: list[str] = []
    """Columns of the machine register that split cohorts and are tested for an effect on life."""
    cv: Variation = 0.1
    """Coefficient of variation of load and strength in the inverse method."""
    target_readiness: OpenProbability = 0.8
    """Operational readiness to keep between services."""
    service_interval_hours: Positive = 250
    """Operating time between planned services, h."""
    horizon_days: Annotated[int, Field(ge=1, le=3650)] = 365
    """How far ahead the spares forecast looks, days."""
    service_level: OpenProbability = 0.95
    """Chance with which the stock of the spares forecast should last the horizon; and in the stock
    plan, that of a part with no price should last its lead time."""
    currency: Annotated[str, Field(min_length=1, max_length=20)] | None = None
    """Currency of the costs that name none, such as UAH. Different currencies are never added."""
    downtime_cost_per_hour: Positive | None = None
    """What an hour of an unplanned stop costs, in that currency. If not set, it is left out of the
    sums, and the stock plan assumes one."""
    labour_cost_per_hour: Annotated[float, Field(ge=0, le=1e12)] | None = None
    """What an hour of the workshop's work on a planned change costs. If not set, one is assumed."""
    holding_rate: Annotated[float, Field(ge=0.001, le=10)] = 0.2
    """What a year on the shelf costs, as a share of the price: interest, space and waste."""
    delivery_cost: Annotated[float, Field(ge=0, le=1e12)] | None = None
    """What one more delivery costs, in that currency. If not set, one is assumed."""
    lead_days: Annotated[float, Field(ge=0, le=3650)] | None = None
    """Days from order to delivery, for a part that has no figure of its own. If not set, it is
    learnt from the logged waits, or else is 14."""
    stock_budget: Annotated[float, Field(ge=0, le=1e15)] | None = None
    """The most that the order may cost, in that currency."""
    farm_name: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """The buyer's name on the order sheet; by default, that of the workspace's folder."""
    earliest_date: date | None = None
    """Rows dated earlier are rejected; by default, a few rows that lie years before the rest."""
    latest_date: date | None = None
    """Rows dated later are rejected; by default, a few rows that lie years after the rest."""
    schedule: str = "0 2 * * *"
    """When `serve` recomputes everything, as five cron fields."""
    timezone: str | None = None
    """Time zone of the schedule, such as Europe/Kyiv; by default, the computer's."""
    login: bool = False
    """Whether the service's Prefect server asks for a password. New workspaces have it on."""
    webhook_url: Annotated[str, Field(pattern=r"^https?://.+")] | None = None
    """Address that is sent a JSON POST when a run fails, or the service falls behind or ends."""
    max_wait_minutes: Annotated[float, Field(gt=0, le=1e6)] = 15
    """How long a change to the logs may wait for its run before `status` and the webhook report
    it. With no service, it applies only if it is set."""
    dask_scheduler: Annotated[str, Field(pattern=r"^\w+://.+")] | None = None
    """Address of a Dask scheduler that fits the cohorts, such as tcp://127.0.0.1:8786."""
    history_days: Annotated[int, Field(ge=1, le=36500)] = 400
    """How long runs and their headline indicators are kept, days."""
    cohorts: dict[str, CohortSettings] = {}
    """Settings of single cohorts, by name."""
    sources: list[Source] = []
    """How to read files that are not recognised unaided."""

    def is_set(self, name: str) -> bool:
        """Whether the file gives this setting, even at its default value."""
        return name in self.model_fields_set

    @field_validator("season_start")
    @classmethod
    def _month_and_day(cls, value: str) -> str:
        try:
            return datetime.strptime(f"2001-{value}", "%Y-%m-%d").strftime("%m-%d")
        except ValueError:
            raise ValueError(message("settings.season_start")) from None

    @field_validator("schedule")
    @classmethod
    def _cron(cls, value: str) -> str:
        # Whether Prefect can run it matters to `serve` alone, which checks that.
        if len(value.split()) != 5:
            raise ValueError(message("settings.schedule"))
        return value

    @field_validator("timezone")
    @classmethod
    def _zone(cls, value: str) -> str:
        try:
            ZoneInfo(value)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(message("settings.timezone")) from None
        return value
