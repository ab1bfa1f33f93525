"""The methods of a Paper that make claims."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from sympy import Basic, Expr

from derivata.errors import InputError
from derivata.intake import (
    caller,
    equality,
    equation_number,
    exact,
    statement_of,
)
from derivata.model.claims import (
    Claim,
    Estimate,
    Fault,
    Finding,
    FindingClaim,
    FormulaClaim,
    NumberClaim,
    UncheckedClaim,
)
from derivata.model.patches import patched_methods
from derivata.paper.contents import Contents, Statement, listed

AnyClaim = TypeVar("AnyClaim", bound=Claim)


@patched_methods
class Claims(Contents):
    """Each method adds a claim, and returns it."""

    def check(
        self,
        derived: Basic,
        printed: str,
        *,
        equation: str | None = None,
        id: str | None = None,
        about: str = "",
        assume: Sequence[Statement] = (),
        theorems: Sequence[str] = (),
        fault: Fault | None = None,
        open: str = "",
    ) -> Claim:
        """Claim that print equals the derived value, or is equivalent to the derived condition."""
        heading = self._heading(id, equation, about, fault, open)
        return self._formula(exact(derived), printed, assume, theorems, heading)

    def claim(
        self,
        statement: Statement,
        *,
        equation: str | None = None,
        id: str | None = None,
        about: str = "",
        assume: Sequence[Statement] = (),
        theorems: Sequence[str] = (),
        fault: Fault | None = None,
        open: str = "",
    ) -> Claim:
        """Claim a relation. `theorems` names what carries it on to the conclusion in `about`."""
        heading = self._heading(id, equation, about, fault, open)
        return self._formula(None, statement, assume, theorems, heading)

    def reproduce(
        self,
        computed: Expr | Callable[[], Estimate],
        printed: str,
        *,
        about: str,
        equation: str | None = None,
        id: str | None = None,
        fault: Fault | None = None,
    ) -> Claim:
        """Claim that a printed decimal is an exact or computed value, to the digits printed."""
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", printed):
            raise InputError(f"{printed!r} is not a decimal number", caller())
        compute = computed if callable(computed) and not isinstance(computed, Basic) else None
        heading = self._heading(id, equation, about, fault)
        return self._added(
            NumberClaim(printed=printed, compute=compute or exact(computed), **heading)
        )

    def confirm(
        self,
        compute: Callable[[], Finding],
        *,
        about: str,
        equation: str | None = None,
        id: str | None = None,
        fault: Fault | None = None,
    ) -> Claim:
        """Claim a numerical finding, such as that a trajectory settles on a cycle."""
        heading = self._heading(id, equation, about, fault)
        return self._added(FindingClaim(compute=compute, **heading))

    def leave_open(
        self, about: str, *, because: str, equation: str | None = None, id: str | None = None
    ) -> Claim:
        """List a statement that no method here can decide."""
        heading = self._heading(id, equation, about, None, because)
        return self._added(UncheckedClaim(reason=because, **heading))

    def _heading(
        self, id: str | None, equation: str | None, about: str, fault: Fault | None, open: str = ""
    ) -> dict[str, Any]:
        number = equation_number(equation)
        if id is None:
            id = self.unused_id(f"eq-{number}" if number else f"claim-{len(self._ids) + 1}")
        return {
            "id": id,
            "equation": number,
            "about": about,
            "fault": fault,
            "open": open,
            "place": caller(),
        }

    def _formula(
        self,
        derived: Basic | None,
        printed: str | Basic,
        assume: Sequence[Statement],
        theorems: Sequence[str],
        heading: dict[str, Any],
    ) -> Claim:
        local = self._relations(assume)
        subject = self._quantity_with(derived)
        reading = (
            statement_of(printed, self.scope)
            if derived is None
            else equality(derived, printed, self.scope)
        )
        claim = FormulaClaim(
            statement=reading.value,
            scope=self.scope.assuming(*local),
            conditions=(subject.conditions if subject else ()) + reading.conditions,
            printed=printed if isinstance(printed, str) else None,
            derived=derived,
            subject=subject,
            local_assumptions=local,
            local_texts={
                self._relations([text])[0]: text for text in listed(assume) if isinstance(text, str)
            },
            theorems=tuple(theorems),
            remarks=reading.remarks,
            **heading,
        )
        self.add(claim)
        fault = claim.fault
        if fault and (fault.corrected is not None or fault.needs):
            mended = {"id": f"{claim.id}-corrected", "fault": None, "corrects": claim.id}
            corrected = printed if fault.corrected is None else fault.corrected
            conditions = [*listed(assume), *fault.needs]
            self._formula(derived, corrected, conditions, theorems, heading | mended)
        return claim

    def _added(self, claim: AnyClaim) -> AnyClaim:
        self.add(claim)
        return claim
