"""What the English words around a formula suggest."""

import re
from dataclasses import dataclass
from functools import cached_property

MATH = "⋄"  # Stands in prose for a formula.
CITATION = "‡"  # Stands in prose for a reference to an equation.


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(pattern.split())})\b".replace("_", r"\s+"), re.IGNORECASE)


# That a formula is a result.
_DERIVES = _words(
    r"gives? giving gave yield\w* obtain\w* gets? got find found leads?_to leading_to arrives?_at "
    r"becomes? became reduc\w+_to simplif\w+ hence thus therefore consequently it_follows solv\w+ "
    r"follows_(?:from|that) impl(?:y|ies|ying) solutions?(?!_(?:of|to)$) substitut\w+ insert\w* "
    r"plug\w* rearrang\w+ re-?writ\w+ re-?express\w* (?:written|expressed)_(?:as|in) equivalent\w* "
    r"combin\w+ multiplying dividing differentiat\w+ integrating expanding factori[sz]ing "
    r"factoring collecting cancel\w+ deriv(?:e|ed|ing) calculat\w+ comput\w+ evaluat\w+ "
    r"algebra\w* results?_in see_that shows?_that turns?_(?:out|into) equating summing adding "
    r"subtracting we_have so(?!_(?:far|long|much|called|on)) i\.e that_is"
)
_TRANSFORMS = _words(
    r"becomes? reduc\w+_to simplif\w+ substitut\w+ insert\w* plug\w* rearrang\w+ re-?writ\w+ "
    r"re-?express\w* (?:written|expressed)_(?:as|in) equivalent\w* combin\w+ multiplying dividing "
    r"expanding factori[sz]ing factoring collecting algebra\w* (?:re)?scal\w+ \w*dimension\w*"
)
_CONTINUES = _words(r"then similarly likewise analog\w+ or also just simply now")
_POSITS = _words(
    r"defin\w+ denot\w+ let introduc\w+ abbreviat\w+ suppos\w+ postulat\w+ propos\w+ "
    r"(?:we|I)_(?:\w+_)?(?:model|assume|consider|choose|use|take|adopt|study|extend|modify) "
    r"(?:is|are|be)_(?:\w+_)?(?:model+ed|described|governed|assumed|represented) obeys? "
    r"following_(?:\w+_){0,2}(?:model|system|dynamics|form)"
)
_VARIES = _words(
    r"instead alternative\w* modif\w+ extend\w* extension generali[sz]\w+ another "
    r"(?:second|new|different|other)_(?:model|version|formulation|form) in_contrast whereas "
    r"incorporat\w+ includ(?:e|ing) allow(?:ing)?_for"
)

_CONDITION = _words(
    r"if iff when whenever provided unless until only require\w* condition\w* criteri\w+ must "
    r"need\w* satisf\w+ solv\w+ solutions? roots? such_that so_long as_long assum\w+ suppos\w+ "
    r"impos\w+ demand\w* equat(?:e|es|ing) set setting constraints? balanc\w+ threshold "
    r"isoclines? nullclines? intersect\w* implicit\w* characteristic fixed_points? coincide\w* "
    r"defines determines"
)
_EQUILIBRIUM = _words(
    r"equilibr\w+ steady stationary fixed[-\s]+points? rests? resting isoclines? nullclines? "
    r"balanc\w+ settl\w+ long[-\s]+(?:run|term) quasi-\w+ (?:to|equals?|is|are)_zero vanish\w+ "
    r"carrying_capacity coexistence endemic ZNGI no_(?:longer|net)_\w+"
)
_AWAY = re.compile(r"\b(away from|out of|far from|not (at|in)|off|non-?)\s*(the )?equilibr", re.I)
_APPROXIMATION = _words(
    r"approx\w* (?:first|second|leading|lowest|linear|higher)[-\s]+order to_order neglect\w* "
    r"negligibl\w+ ignor\w+ taylor lineari[sz]\w+ asymptotically(?!_(?:un)?stable) roughly "
    r"truncat\w+ (?:dropping|discard\w*)(?:_\S+){0,4}_terms? in_the_limit "
    r"long[-\s]+(?:run|term) eventually infinitely"
)
_SIZES = _words(r"small large weak(?:ly)? rare(?:ly)? low high slow(?:ly)? fast near close tiny")
_EQUATES = _words(
    r"same(?!_(?:argument|way|steps?|reasoning|calculation|manner|result|token|method|as)) "
    r"equal(?!_to) equally identical symmetr\w+ equat(?:e|es|ing) indifferen\w+ cross(?:es|ing)? "
    r"intersect\w* switch\w* coincide\w* balanc\w+ satisf\w+ such_that defines determines "
    r"common(?!_(?:denominator|factor|ancestor|term)s?) not_differ no_difference equali[sz]\w+"
)
_OPTIMUM = _words(
    r"optim\w+ m(?:ax|in)im\w+ best singular ESS evolutionar\w+_stable gradient first-order "
    r"peaks? highest greatest largest lowest marginal tangent inflection"
)
_THRESHOLD = _words(
    r"threshold\w* critical\w* switch\w* boundar\w+ between break-even bifurcat\w+ exceeds? "
    r"invade\w* invasion persist\w* eradicat\w+ zero one unity vanish\w+"
)
_SUMS_TO_ONE = _words(r"(?:sums?|summing|adds?|adding)(?:_up)?_to normali[sz]\w+ complement\w*")
SHARES = _words(r"frequenc\w+ probabilit\w+ proportions? fractions shares?")
_DISOWNS = _words(
    r"(?:wrong|incorrect|mistake|error|fallacy|tempting|tempted)_to na[iï]ve\w* erroneous\w* "
    r"(?:not|never)_(?:true|the_case|follow)_that"
)
_REJECTS = re.compile(
    r"\W*(?:which|but\s+this|this)\s+is\s+(?:\w+ly\s+|of\s+course\s+)?"
    r"(?:wrong|incorrect|false|mistaken|not\s+(?:true|correct|right)|an?\s+(?:error|mistake))\b",
    re.IGNORECASE,
)
_DENIES = re.compile(
    r"\b(?:unless|except|excluding|exclude|not|never|cannot|nor|rather than|instead of|"
    rf"other than|apart from|whether)\b(?:\s+[^\s{MATH},;]+){{0,5}}\s*$",
    re.IGNORECASE,
)
_PUTS_OFF = re.compile(
    r"\W*(?:\w+\s+){0,3}(?:later|below|separately|elsewhere|excluded|ruled out|impossible|"
    r"appendix|not (?:hold|assumed|required|needed|considered)|fails?|false)\b",
    re.IGNORECASE,
)
_ILLUSTRATES = _words(
    r"fig(?:ures?|s)? panels? tables? simulations? plots? plotted illustrat\w+ for_example "
    r"for_instance e\.g"
)
_DEPENDS = _words(
    r"depend(?:s|ing)?_on var(?:y|ies)_with changes?_with respon(?:ds?|ding) clonal\w* "
    r"relatedness total_derivative implicit\w* chain_rule function_of"
)
_TWO_VALUED = _words(r"indicators? binary bernoulli boolean zero_or_one 0_or_1")
_SPECIAL_CASE = _words(
    r"assum\w+ suppos\w+ absen\w+ without no equal equally identical same symmetr\w+ vanish\w* "
    r"zero unity (?:re)?scaled units normali[sz]\w+ (?:sums?|adds?)(?:_up)?_to conserv\w+ half "
    r"twice double[ds]? proportional complementary neutral \w+-free unharvested exceeds? than "
    r"case only single perfect\w* complete(?:ly)? additive recessive dominant haploids? "
    r"diploids? rare initially lethal"
)
_CASE = _words(r"cases? assum\w+ suppos\w+ haploids? diploids? recessive dominant")
_VALUES = {
    "0": _words(r"absen\w+ without no \w+-free rare initial\w* neutral only neglect\w* ignor\w+"),
    "1": _words(
        r"unity units? (?:re)?scal\w+ normali[sz]\w+ single only perfect\w* "
        r"complete\w* lethal relative"
    ),
    "1/2": _words(r"additive half equal\w* even symmetr\w+"),
}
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
_OCCASION = re.compile(rf"\s*(At|For|Near|Under|In the|In this|With)\s[^{MATH}]*,")
_FIXED = _words(r"(?:hold|held|keep|kept|treat|regard)\w*(?:_\S+){0,6}_(?:fixed|constants?)")
_NEGATIVE = _words(r"negative non-?positive either_sign any_sign")
_SIGNED = re.compile(
    r"[\s,]*(?:which\s+)?(?:is|are|can|may|could|might)\s+(?:\w+\s+){0,4}"
    r"(?:negative|either sign|any sign|any real)",
    re.IGNORECASE,
)
_STANDING = _words(
    r"assum\w+ suppos\w+ throughout henceforth let take set loss_of_generality always recall\w*"
)
_HYPOTHESIS = _words(r"if when whenever unless for at either or case iff otherwise")
_DEFINES = _words(r"where defin\w+ denot\w+ let writ\w+ introduc\w+ abbreviat\w+")


@dataclass(frozen=True)
class Words:
    """The sentence that holds a formula, in two parts, and the sentence before it."""

    earlier: str
    before: str
    after: str
    since_display: str = ""  # The prose since the last display, or the end of it.
    sequel: str = ""  # The prose that follows it, even in a new sentence.
    is_tiny: bool = False  # A formula near it says that something is tiny, or tends to a limit.
    speaks_of_shares: bool = False  # Of frequencies or the like, anywhere in the text so far.

    @cached_property
    def sentence(self) -> str:
        return f"{self.before} {MATH} {self.after}"

    @cached_property
    def passage(self) -> str:
        return _SPELLED_OUT.sub(MATH, f"{self.earlier} {self.sentence}")

    def mention(self, pattern: str) -> bool:
        """Whether a word that begins so stands in the sentence, or since the last display."""
        return bool(re.search(rf"\b(?:{pattern})", f"{self.since_display} {self.passage}", re.I))

    def announce(self, pattern: str) -> bool:
        """Whether such a word stands before the formula, in its sentence and since a display."""
        lead = min(self.before, self.since_display or self.before, key=len)
        return bool(re.search(rf"\b(?:{pattern})", lead, re.IGNORECASE))

    @cached_property
    def derives(self) -> bool:
        """The words present the formula as a result. Of two cues, the later one counts."""
        deriving, positing = (
            max((match.end() for match in words.finditer(self.before)), default=0)
            for words in (_DERIVES, _POSITS)
        )
        if deriving or positing:
            return deriving > positing
        is_short = len(self.before.split()) < (6 if _CONTINUES.search(self.before) else 2)
        return is_short and bool(_DERIVES.search(self.earlier)) and not self.defines

    @property
    def transforms(self) -> bool:
        """The words say that an earlier formula is put in another form."""
        return bool(_TRANSFORMS.search(f"{self.earlier} {self.before}")) and not self.posits

    @property
    def derives_here(self) -> bool:
        """A cue stands in the last few words, as it must for a formula in the text."""
        return self.derives and bool(_DERIVES.search(" ".join(self.before.split()[-6:])))

    @property
    def continues(self) -> bool:
        """The formula goes on from the last, with no words or with one such as "then"."""
        bare = not self.since_display.strip(" ,.:;")
        return not self.posits and (bare or bool(_CONTINUES.search(self.before)))

    @cached_property
    def posits(self) -> bool:
        return bool(_POSITS.search(self.before)) and not self.derives

    @property
    def varies_the_model(self) -> bool:
        return bool(_VARIES.search(self.passage))

    @property
    def states_condition(self) -> bool:
        return bool(_CONDITION.search(self.sentence))

    @cached_property
    def at_equilibrium(self) -> bool:
        return bool(_EQUILIBRIUM.search(self.passage)) and not self.off_equilibrium

    @property
    def announces_equilibrium(self) -> bool:
        return self.at_equilibrium and self.announce(_EQUILIBRIUM.pattern)

    @property
    def off_equilibrium(self) -> bool:
        return bool(_AWAY.search(self.sentence))

    @property
    def approximates(self) -> bool:
        return self.is_tiny or bool(_APPROXIMATION.search(self.passage))

    @property
    def compares_sizes(self) -> bool:
        return bool(_SIZES.search(self.passage))

    @property
    def equates(self) -> bool:
        return bool(_EQUATES.search(self.sentence))

    @property
    def sums_to_one(self) -> bool:
        return bool(_SUMS_TO_ONE.search(self.passage))

    @property
    def speaks_of_matrices(self) -> bool:
        return bool(re.search("matri[xc]|vector", self.passage, re.IGNORECASE))

    @property
    def disowns(self) -> bool:
        return bool(_DISOWNS.search(self.before) or _REJECTS.match(self.sequel))

    @property
    def denies(self) -> bool:
        """The relation is what does not hold, as after "unless", or is put off until later."""
        is_case = self.before.rstrip().endswith("case")
        postponed = is_case and _PUTS_OFF.match(self.after)
        return self.disowns or bool(_DENIES.search(self.before) or postponed)

    @property
    def illustrates(self) -> bool:
        return bool(_ILLUSTRATES.search(self.sentence))

    @property
    def optimises(self) -> bool:
        return bool(_OPTIMUM.search(self.passage))

    @property
    def speaks_of_thresholds(self) -> bool:
        return bool(_THRESHOLD.search(self.passage))

    @property
    def speaks_of_dependence(self) -> bool:
        return bool(_DEPENDS.search(self.passage))

    @property
    def speaks_of_indicators(self) -> bool:
        return bool(_TWO_VALUED.search(self.passage))

    @cached_property
    def specialises(self) -> bool:
        return bool(_SPECIAL_CASE.search(self.passage))

    @property
    def sets_a_case(self) -> bool:
        """The words name a case, as "For a perfect predator," does, and give no formula for it."""
        occasion = _OCCASION.match(self.before)
        is_named = occasion and not re.search("equilibr|steady|fixed|rest", occasion[0])
        return bool(is_named or _CASE.search(self.passage))

    @property
    def special_values(self) -> list[str]:
        """The numbers that the words may give to a symbol."""
        return [n for n, words in _VALUES.items() if self.sets_a_case or words.search(self.passage)]

    @property
    def relates_symbols(self) -> bool:
        return self.sums_to_one or bool(_RELATES.search(self.passage))

    @property
    def gives_reason(self) -> bool:
        if self.specialises or _OCCASION.match(self.before):
            return True
        return bool(_REASON.search(self.passage))

    @property
    def holds_fixed(self) -> bool:
        return bool(_FIXED.search(self.passage))

    @property
    def allows_negatives(self) -> bool:
        return bool(_NEGATIVE.search(f"{self.earlier} {self.before}"))

    @property
    def may_be_negative(self) -> bool:
        """Said of the formula itself, as in "z can be negative"."""
        return bool(_SIGNED.match(self.after))

    @cached_property
    def is_hypothesis(self) -> bool:
        """The formula is one case among others, as after "if"."""
        clause = re.split(r"[;:]|\b(?:then|where|with)\b", self.before)[-1].split()[-8:]
        words = [word for word in clause if word.strip(",(") not in (MATH, "and", "")]
        return bool(_HYPOTHESIS.search(" ".join(words[-2:]))) or self.after.startswith("or ")

    @cached_property
    def is_standing(self) -> bool:
        return bool(_STANDING.search(self.before)) or self.is_lasting

    @property
    def is_lasting(self) -> bool:
        return bool(re.search("throughout|henceforth|from now on|what follows", self.sentence))

    @property
    def defines(self) -> bool:
        return bool(_DEFINES.search(" ".join(self.before.split()[-8:])))
