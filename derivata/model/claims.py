"""Statements that get a verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derivata.errors import Place
from derivata.model.scope import Quantity, Scope
from derivata.model.steps import Step


@dataclass(frozen=True)
class Fault:
    """A source's own record that a statement is wrong as printed. The verdict is still computed.

    `corrected` replaces the printed formula, and `needs` adds the conditions that print lacks.
    Either one makes the correction a claim of its own.
    """

    note: str
    corrected: str | Basic | None = field(default=None, kw_only=True)
    needs: Sequence[str | Boolean] = field(default=(), kw_only=True)
    changes_conclusion: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.needs, str | Basic):
            object.__setattr__(self, "needs", (self.needs,))


@dataclass(frozen=True)
class Estimate:
    """A computed number, with an estimate of its absolute error."""

    value: float
    error: float


@dataclass(frozen=True)
class Finding:
    """Whether a computation bears out a statement, and the figures that show it."""

    holds: bool
    evidence: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Claim:
    """`about` says what is claimed, in prose with $mathematics$."""

    id: str
    about: str = ""
    equation: str | None = None
    place: Place = field(default_factory=Place)
    fault: Fault | None = None
    open: str = ""  # The source's reason why this is known to stay undecided.
    step: Step | None = None  # In a manuscript, what it is said to follow from.


@dataclass(frozen=True, kw_only=True, eq=False)
class FormulaClaim(Claim):
    """`statement` holds wherever the scope's assumptions do and it is defined.

    `printed` is the text as it was given: the whole statement, or, where there is a `derived`
    value, the formula that is said to equal it.
    """

    statement: Boolean
    scope: Scope
    conditions: tuple[Boolean, ...] = ()
    printed: str | None = None
    derived: Basic | None = None
    subject: Quantity | None = None
    local_assumptions: tuple[Boolean, ...] = ()  # Those of `scope` that belong to this claim alone.
    local_texts: Mapping[Boolean, str] = field(default_factory=dict)  # Those that came as text.
    theorems: tuple[str, ...] = ()
    in_words: bool = False  # `about` says it all, so a report leaves the formula out.
    corrects: str | None = None  # The id of the faulty claim that this one mends.
    remarks: tuple[str, ...] = ()  # How the text was read, where that was not plain.
    # Why a counterexample might not be a fault. It turns `refuted` into `undecided`, unless a
    # small edit makes the claim provable and `slip_overrides_doubt` is set.
    doubt: str = ""
    slip_overrides_doubt: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class NumberClaim(Claim):
    """A printed decimal is the computed value, to the digits printed."""

    printed: str
    compute: Expr | Callable[[], Estimate]


@dataclass(frozen=True, kw_only=True, eq=False)
class FindingClaim(Claim):
    """A statement that a computation bears out or contradicts."""

    compute: Callable[[], Finding]


@dataclass(frozen=True, kw_only=True, eq=False)
class UncheckedClaim(Claim):
    """A statement that no method can take up. It is always undecided."""

    reason: str
