"""Faults, checks, and the decision trees that lead from one to the other."""

from collections.abc import Collection, Iterator
from dataclasses import KW_ONLY, dataclass

from ...messages import message
from ..numerics.guards import require_non_negative, require_positive, require_probability

SOUND = "sound"


@dataclass(frozen=True)
class Fault:
    """A fault that should fail the checks named in `fails`.

    `prior` is the chance that the machine starts with it. Only the simulation uses `life_shape`
    (of a Weibull time to the fault) and `repair_cv` (of a lognormal repair time).
    """

    name: str
    _: KW_ONLY
    mtbf_hours: float
    repair_hours: float
    fails: Collection[str]
    prior: float = 0
    life_shape: float = 1
    repair_cv: float = 0

    def __post_init__(self) -> None:
        require_positive(mtbf_hours=self.mtbf_hours, life_shape=self.life_shape)
        require_non_negative(repair_hours=self.repair_hours, repair_cv=self.repair_cv)
        require_probability(prior=self.prior)


@dataclass(frozen=True)
class Check:
    """A check that wrongly fails with chance `false_alarm` (α) and passes with `miss` (β)."""

    name: str
    _: KW_ONLY
    hours: float
    false_alarm: float = 0
    miss: float = 0

    def __post_init__(self) -> None:
        require_non_negative(hours=self.hours)
        require_probability(false_alarm=self.false_alarm, miss=self.miss)


@dataclass(frozen=True)
class Step:
    """A check, and what follows each outcome: "sound", a fault's name or a further step.

    It prints as a tree.
    """

    check: str
    _: KW_ONLY
    passed: "Programme"
    failed: "Programme"

    def __str__(self) -> str:
        return draw(self)


Programme = Step | str


def draw(programme: Programme) -> str:
    """A programme as a tree, one check or diagnosis a line."""
    return "\n".join(_lines(programme))


def _lines(programme: Programme) -> Iterator[str]:
    if isinstance(programme, str):
        is_sound = programme == SOUND
        yield (
            message("studies.tree.sound")
            if is_sound
            else message("studies.tree.repair", fault=programme)
        )
        return
    yield message("studies.tree.check", check=programme.check)
    for label, indent, branch in (
        (f"├─ {message('studies.tree.pass')}: ", "│  ", programme.passed),
        (f"└─ {message('studies.tree.fail')}: ", "   ", programme.failed),
    ):
        first, *rest = _lines(branch)
        yield label + first
        yield from (indent + line for line in rest)
