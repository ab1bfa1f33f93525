"""What the words around a formula suggest. They can make a finding weaker, and never stronger."""

import re
from dataclasses import dataclass
from functools import cached_property

from derivata.sources.manuscript.equations.chains import Chain
from derivata.sources.manuscript.readers.document import Document, Formula, Paragraph

MATH = "⋄"  # Stands in prose for a formula.
_SENTENCE_END = re.compile(
    r"(?<!\bEq)(?<!\beq)(?<!\bFig)(?<!i\.e)(?<!e\.g)(?<!\bal)(?<!\bcf)(?<!Eqs)[.?!](?=\s+[^a-z(\d]|\s*$)|§"
)
_EXTREMES = {r"\ll", r"\gg", "≪", "≫", r"\to", r"\rightarrow", "→"}
_LISTING = ("", "and")
_REACH = 12  # How many formulas a sentence is followed through.


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(pattern.split())})\b".replace("_", r"\s+"), re.IGNORECASE)


_CONDITION = _words(
    r"if iff when whenever provided unless until only require\w* condition\w* criteri\w+ must "
    r"need\w* satisf\w+ solv\w+ solutions? roots? such_that so_long as_long assum\w+ suppos\w+ "
    r"impos\w+ demand\w* equat(?:e|es|ing) set setting constraints? balanc\w+ threshold "
    r"isoclines? nullclines? intersect\w* implicit\w* characteristic fixed_points? coincide\w* "
    r"defines determines"
)
_EQUILIBRIUM = _words(
    r"equilibri\w+ steady stationary fixed_points? rests? singular optim\w+ isoclines? "
    r"nullclines? ESS balanc\w+ evaluat\w+ there"
)
_APPROXIMATION = _words(
    r"approx\w* (?:first|second|leading|lowest|linear|higher)[-\s]+order to_order neglect\w* "
    r"negligibl\w+ ignor\w+ taylor lineari[sz]\w+ asymptotically roughly "
    r"truncat\w+ dropping discard\w* in_the_limit long[-\s]+(?:run|term) eventually infinitely"
)
_SIZES = _words(r"small large weak(?:ly)? rare(?:ly)? low high slow(?:ly)? fast near close tiny")
_EQUATES = _words(
    r"same(?!_(?:argument|way|steps?|reasoning|calculation|manner|result|token|method|as)) "
    r"equal(?!_to) equally identical symmetr\w+ equat(?:e|es|ing) indifferen\w+ cross(?:es|ing)? "
    r"intersect\w* switch\w* coincide\w* balanc\w+ satisf\w+ such_that defines determines "
    r"common(?!_(?:denominator|factor|ancestor|term)s?) not_differ no_difference"
)
_OPTIMUM = _words(r"optim\w+ m(?:ax|in)imi[sz]\w+ best theorem rule tangent")
_SUMS_TO_ONE = _words(r"(?:sums?|summing|adds?|adding)(?:_up)?_to normali[sz]\w+ complement\w*")
_SHARES = _words(r"frequenc\w+ probabilit\w+ proportions? fractions shares?")
_DISOWNS = _words(
    r"(?:wrong|incorrect|mistake|error|fallacy|tempting|tempted)_to na[iï]ve\w* erroneous\w* "
    r"(?:not|never)_(?:true|the_case|follow)_that"
)
_REJECTS = re.compile(
    r"\W*(?:which|but\s+this|this)\s+is\s+(?:\w+ly\s+|of\s+course\s+)?"
    r"(?:wrong|incorrect|false|mistaken|not\s+(?:true|correct|right)|an?\s+(?:error|mistake))\b",
    re.IGNORECASE,
)
_DEPENDS = _words(
    r"depend(?:s|ing)?_on var(?:y|ies)_with changes?_with respon(?:ds?|ding) clonal\w* "
    r"relatedness total_derivative implicit\w* chain_rule"
)
_TWO_VALUED = _words(r"indicators? binary bernoulli boolean zero_or_one 0_or_1")
_SPECIAL_CASE = _words(
    r"assum\w+ suppos\w+ absen\w+ without no equal equally identical same symmetr\w+ vanish\w* "
    r"zero unity (?:re)?scaled units normali[sz]\w+ (?:sums?|adds?)(?:_up)?_to conserv\w+ half "
    r"twice double[ds]? proportional complementary neutral \w+-free unharvested exceeds? than"
)
_RELATES = _words(
    r"equal(?!_to) identical same symmetr\w+ conserv\w+ twice double[ds]? half_(?:of|as|the) "
    r"a_common(?!_(?:denominator|factor|ancestor))"
)
_REASON = _words(r"since because when if case constant fixed recall\w* as_before")
# A word such as "assume" needs no guessing at where a formula says what is assumed.
_SPELLED_OUT = re.compile(
    rf"\b(assum\w+|suppos\w+|since|because|when|if|case)(\s+(that|throughout|also|now))*\s+{MATH}",
    re.IGNORECASE,
)
_OCCASION = re.compile(rf"[\s¶]*(At|For|Near|Under|In the|In this|With)\s[^{MATH}]*,")
_FIXED = _words(r"(?:hold|held|keep|kept|treat|regard)\w*(?:_\S+){0,6}_(?:fixed|constants?)")
_NEGATIVE = _words(r"negative non-?positive either_sign any_sign")
_STANDING = _words(r"assum\w+ suppos\w+ throughout henceforth let take loss_of_generality always")
_HYPOTHESIS = _words(r"if when whenever unless for at either or case iff otherwise")
_EXPLANATION = re.compile(
    rf"[\s,(¶]*(where|with|here|in which|writing|since|because|provided|for|if|when|at|using|given"
    rf"|as long|whenever|assuming|and {MATH})\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Surroundings:
    """The sentence that holds a formula, in two parts, and the sentence before it."""

    earlier: str
    before: str
    after: str
    is_tiny: bool = False  # A formula near it says that something is tiny, or tends to a limit.
    speaks_of_shares: bool = False  # Of frequencies or the like, anywhere in the text so far.
    sequel: str = ""  # The prose that follows it, even in a new sentence.

    @cached_property
    def sentence(self) -> str:
        return f"{self.before} {MATH} {self.after}"

    @cached_property
    def _passage(self) -> str:
        return _SPELLED_OUT.sub(MATH, f"{self.earlier} {self.sentence}")

    @property
    def states_condition(self) -> bool:
        return bool(_CONDITION.search(self.sentence))

    @property
    def at_equilibrium(self) -> bool:
        return bool(_EQUILIBRIUM.search(self._passage))

    @property
    def approximates(self) -> bool:
        return self.is_tiny or bool(_APPROXIMATION.search(self._passage))

    @property
    def compares_sizes(self) -> bool:
        return bool(_SIZES.search(self._passage))

    @property
    def equates(self) -> bool:
        return bool(_EQUATES.search(self.sentence))

    @property
    def sums_to_one(self) -> bool:
        return bool(_SUMS_TO_ONE.search(self._passage))

    @property
    def speaks_of_matrices(self) -> bool:
        return bool(re.search("matri[xc]|vector", self._passage, re.IGNORECASE))

    @property
    def disowns(self) -> bool:
        return bool(_DISOWNS.search(self.before) or _REJECTS.match(self.sequel))

    @property
    def optimises(self) -> bool:
        return bool(_OPTIMUM.search(self.sentence))

    @property
    def speaks_of_dependence(self) -> bool:
        return bool(_DEPENDS.search(self._passage))

    @property
    def speaks_of_indicators(self) -> bool:
        return bool(_TWO_VALUED.search(self._passage))

    @property
    def specialises(self) -> bool:
        return bool(_SPECIAL_CASE.search(self._passage))

    @property
    def relates_symbols(self) -> bool:
        return self.sums_to_one or bool(_RELATES.search(self._passage))

    @property
    def gives_reason(self) -> bool:
        if self.specialises or _OCCASION.match(self.before):
            return True
        return bool(_REASON.search(self._passage))

    @property
    def holds_fixed(self) -> bool:
        return bool(_FIXED.search(self._passage))

    @property
    def allows_negatives(self) -> bool:
        return bool(_NEGATIVE.search(f"{self.earlier} {self.before}"))

    @property
    def is_hypothesis(self) -> bool:
        """The formula is one case among others, as after "if"."""
        clause = re.split(r"[;:]|\b(?:then|where|with)\b", self.before)[-1].split()[-8:]
        words = [word for word in clause if word.strip(",(") not in (MATH, "and", "")]
        return bool(_HYPOTHESIS.search(" ".join(words[-2:]))) or self.after.startswith("or ")

    @property
    def is_standing(self) -> bool:
        return bool(_STANDING.search(self.before))

    @property
    def defines(self) -> bool:
        pattern = r"\b(where|defin\w+|denot\w+|let|writ\w+|introduc\w+|abbreviat\w+)\b"
        return bool(re.search(pattern, " ".join(self.before.split()[-8:]), re.IGNORECASE))


class Text:
    """The prose of a manuscript, as it lies between its formulas."""

    def __init__(self, document: Document) -> None:
        formulas, gaps = [], [""]
        for block in document.blocks:
            for part in block.parts if isinstance(block, Paragraph) else [" § "]:
                if isinstance(part, Formula):
                    formulas.append(part)
                    gaps.append("")
                elif isinstance(part, str):
                    gaps[-1] += part
            gaps[-1] += " ¶ " * isinstance(block, Paragraph)
        gaps = [" ".join(gap.split()) for gap in gaps]
        self._before = dict(zip(formulas, gaps, strict=False))
        self._after = dict(zip(formulas, gaps[1:], strict=True))
        self._formulas = formulas
        self._index = {formula: index for index, formula in enumerate(formulas)}
        sharing = (self._index[each] for each in formulas if _SHARES.search(self._before[each]))
        self._first_share = next(sharing, len(formulas))

    def around(self, chain: Chain) -> Surroundings:
        index = self._index[chain.formula]
        preceding = self._formulas[max(0, index - _REACH) : index + 1]
        passage = "".join(
            f" {self._before[formula]} " + (MATH + _stop(formula)) * (formula is not chain.formula)
            for formula in preceding
        )
        *earlier, before = _SENTENCE_END.split(passage.rpartition("§")[2] + MATH)
        last = earlier[-1] if earlier and "¶" not in before.rstrip(f" ¶{MATH}") else ""
        rest = self.rest_of_sentence(chain.formula)
        after = f" {MATH} ".join(_SENTENCE_END.split(self._after[formula])[0] for formula in rest)
        signs = [
            {token.text for row in each.rows for token in row.tokens}
            for each in self.near(chain.formula)
        ]
        return Surroundings(
            last,
            f"{before[:-1]} {chain.lead}",
            f"{chain.trail} {after}".strip(),
            is_tiny=any(each & _EXTREMES and r"\lim" not in each for each in signs),
            speaks_of_shares=index >= self._first_share or bool(_SHARES.search(after)),
            sequel=self._after[chain.formula],
        )

    def near(self, formula: Formula) -> set[Formula]:
        return {formula, *self._shortly_before(formula), *self.explanations(formula)}

    def listed_with(self, formula: Formula) -> list[Formula]:
        """The others of a list in the text, with no more than a comma or "and" between them."""
        found, index = [], self._index[formula]
        for step in (-1, 1):
            at = index
            while 0 <= at + step < len(self._formulas) and abs(at - index) < _REACH:
                first, second = (self._formulas[i] for i in sorted((at, at + step)))
                if (
                    first.displayed
                    or second.displayed
                    or self._after[first].strip(", ") not in _LISTING
                ):
                    break
                at += step
                found.append(self._formulas[at])
        return found

    def rest_of_sentence(self, formula: Formula) -> list[Formula]:
        """The formula, and those after it in the same sentence. Empty if it ends the sentence."""
        found = []
        index = self._index[formula]
        for current in self._formulas[index : index + _REACH]:
            if _stop(current) or re.match(r"[\s¶]*[A-Z][a-z]*\b(?<!Here)", self._after[current]):
                break
            found.append(current)
            if _SENTENCE_END.search(self._after[current] + MATH):
                break
        return found

    def explanations(self, formula: Formula) -> list[Formula]:
        """The formulas of a clause such as "where ... and ...", which follows this one."""
        if not _EXPLANATION.match(self._after[formula] + f" {MATH}") or self._after[
            formula
        ].startswith("and"):
            return []
        found = []
        index = self._index[formula]
        previous = formula
        for current in self._formulas[index + 1 : index + _REACH]:
            ended = previous is not formula and _stop(previous)
            gap = self._after[previous]
            moved_on = re.search(r"\b(so|thus|hence|then|gives?|yields?|we|which)\b", gap)
            if ended or moved_on or _SENTENCE_END.search(gap + MATH):
                break
            if current.displayed and len(gap.replace("¶", "").split()) > 3:
                break
            found.append(current)
            previous = current
        return found

    def _shortly_before(self, formula: Formula) -> list[Formula]:
        """The formulas of the same paragraph, back to the last display and with it."""
        found = []
        index = self._index[formula]
        later = formula
        for current in reversed(self._formulas[max(0, index - _REACH) : index]):
            gap = (
                self._before[later].strip(" ¶")
                if later.displayed or current.displayed
                else self._before[later]
            )
            if "¶" in gap or "§" in gap:
                break
            found.append(current)
            if current.displayed:
                break
            later = current
        return found


def _stop(formula: Formula) -> str:
    """The full stop that a formula holds at its end, if it does."""
    texts = [token.text for token in formula.rows[-1].tokens[-12:]]
    ending = "".join(text for text in texts if not text.startswith((r"\end", " ", r"\quad")))
    return ". " if ending.endswith(".") and not ending.endswith(r"\right.") else ""
