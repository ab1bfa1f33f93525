"""The decision on one statement, and what later statements may then take from it."""

from dataclasses import dataclass, replace

from derivata.sources.manuscript.knowledge import Entry, Knowledge, facts_of
from derivata.sources.manuscript.links import Open
from derivata.sources.manuscript.mending import Slip
from derivata.sources.manuscript.reasons import Reason
from derivata.sources.manuscript.rules.candidate import Candidate
from derivata.sources.manuscript.symbols.statement import Statement

Finding = Candidate | Slip | Open | Reason
_STATED = ("condition", "definition", "new-definition", "assumed", "repeated")


@dataclass(frozen=True)
class Decision:
    """A step that seems to hold, a slip, a link left to the checker, or a reason for no claim."""

    statement: Statement
    finding: Finding
    remarks: tuple[str, ...] = ()

    @property
    def code(self) -> str:
        return self.finding.code if isinstance(self.finding, Reason) else ""

    @property
    def fails(self) -> bool:
        """Whether it is expected to be refuted."""
        finding = self.finding
        return isinstance(finding, Slip) or (isinstance(finding, Open) and finding.fails)

    def entries(self, knowledge: Knowledge) -> list[Entry]:
        """Return its facts. A slip gives both its printed form and its corrected one."""
        statement, finding = self.statement, self.finding
        if self.code == "disowned":
            return []
        candidate = finding.candidate if isinstance(finding, Slip) else finding
        sources = candidate.sources if isinstance(candidate, Candidate) else ()
        ancestors = knowledge.ancestors(() if statement in sources else sources) | {statement}
        reading = finding.relation if isinstance(finding, Candidate) else None
        reading = reading if reading in statement.relations else None
        own, is_faulty = not self._is_mere_algebra(), self.fails or self.code == "carried"
        facts = facts_of(statement, reading, own=own)
        found = [Entry(fact, statement, ancestors, is_faulty) for fact in facts]
        if isinstance(finding, Slip):
            corrected = facts_of(statement, finding.corrected, own=own)
            named = (replace(fact, use="the corrected form") for fact in corrected)
            found += [Entry(fact, statement, ancestors) for fact in named]
        return found

    def _is_mere_algebra(self) -> bool:
        """A link says nothing new if it holds, and is not to be trusted if it does not."""
        statement, finding = self.statement, self.finding
        if self.code in _STATED or statement.sign != "=" or not statement.relations:
            return False
        if statement.index or isinstance(finding, Candidate):
            return bool(statement.index) or finding.rule == "algebra"  # type: ignore[union-attr]
        relation = statement.relations[0]
        return relation.left.unknowns == relation.right.unknowns
