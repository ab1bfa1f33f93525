"""How the whole manuscript uses each name, which stands in for the declarations that it lacks."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Symbol

from derivata import notation
from derivata.errors import InputError
from derivata.model.scope import Scope, Variable
from derivata.notation.names import parts_of
from derivata.sources.manuscript.equations.chains import EQUALITIES
from derivata.sources.manuscript.equations.equation import Equation
from derivata.sources.manuscript.symbols.mentions import Head, Mention, head_of, mentions_in
from derivata.sources.manuscript.symbols.names import rate_of

_SUPERSCRIPT = re.compile(r"\s*\^\s*(?:\{\s*([A-Za-z]+)\s*\}|([A-Za-z]))(?!\s*_)")
_LABELS = re.compile(r"eq|opt|ss|max|min|crit|tot|eff|obs|in|out|new|old|res|mut|[A-Z]{3,}")
_WHOLE = re.compile(
    r"\\(?:sum|prod)(?:\\limits)?\s*_\s*\{[^{}=]*=(?P<low>[^{}]*)\}\s*\^\s*(?P<high>\{[^{}]*\}|\w)"
    r"|(?P<factorial>(?<![_^])[A-Za-z])!|\\[dt]?binom\s*\{(?:[^{}]|\{[^{}]*\})*\}\s*(?P<k>\{\w\})"
    r"|\(-1\)\^(?P<sign>\{[^{}]*\}|\w)|\\pi (?P<turns>[jkn])\b|\b(?P<halves>[jkn]) ?\\pi"
)
_NUMBERED = re.compile(r"(?:[A-Za-z]|\\[a-z]+)(?:_\w|_\{\w+\})?\^(?:[01]|\{[01]\})")
_NEGATIVE = re.compile(r"-\s*(?:[\d.]+|\\infty)|[\[(]\s*-.*|\\mathbb\s*\{?R\}?")
_FUNCTION_LETTERS = {*"fgFG", r"\phi", r"\varphi", r"\psi", r"\Phi", r"\Psi"}


class SymbolUsage:
    """What the formulas, taken together, show of each name."""

    def __init__(self, equations: Sequence[Equation], declared: Scope) -> None:
        self._spellings = declared
        self._mentions: dict[str, list[Mention]] = {}
        self._learn_spellings(equations)
        self.names: set[str] = set()
        self.counts: Counter[str] = Counter()
        self.bare: set[str] = set()  # Somewhere in a formula it has no bracket after it.
        self.called: set[str] = set()
        self.states: set[str] = set()  # Somewhere its rate of change is written.
        self.arguments: set[str] = set()  # Somewhere a derivative is taken by it.
        self.rates: dict[tuple[str, str], str] = {}  # The first spelling of each derivative.
        self.applied: dict[str, dict[tuple[str, ...], None]] = defaultdict(dict)  # To these names.
        self.defined_bare: set[str] = set()  # Somewhere it is given a value, with no parameters.
        self.stepped: set[str] = set()  # Somewhere it is taken one step on, as N(t + 1).
        self.whole: set[str] = set()
        self.signed: set[str] = set()
        self.vanishing: set[str] = set()  # Somewhere it is set to zero.
        self.heads: dict[str, list[Equation]] = defaultdict(list)
        for equation in equations:
            self._take(equation)
        # A prime then marks the next generation, and no derivative.
        self.counts_generations = any(each.words.mention("generations?\\b") for each in equations)
        self.e_is_a_name = "e" in declared.names or self._uses_e_as_a_name(equations)

    def mentions(self, text: str) -> list[Mention]:
        if text not in self._mentions:
            self._mentions[text] = mentions_in(text, self._spellings)
        return self._mentions[text]

    def names_in(self, *texts: str) -> set[str]:
        return {mention.name for text in texts for mention in self.mentions(text)}

    def head(self, equation: Equation) -> Head | None:
        if not equation.signs or equation.signs[0].text not in EQUALITIES:
            return None
        return head_of(equation.sides[0], self.mentions(equation.sides[0]))

    def cases(self, name: str) -> list[str]:
        """Return 0 or 1 if the text anywhere takes that case of the name."""
        return sorted({each.sides[-1] for each in self.heads.get(name, ())} & {"0", "1"})

    @staticmethod
    def suggests_function(name: str) -> bool:
        parts = parts_of(name)
        return bool(parts and (parts.base in _FUNCTION_LETTERS or re.match(r"\w\w", parts.base)))

    def _take(self, equation: Equation) -> None:
        for text in equation.sides:
            for mention in self.mentions(text):
                self.names.add(mention.name)
                self.counts[mention.name] += 1
                if mention.bracket == "call" and all(mention.arguments):
                    self.applied[mention.name].setdefault(tuple(map(str, mention.arguments)))
                if mention.is_step:
                    self.stepped.add(mention.name)
                if mention.bracket == "call":
                    self.called.add(mention.name)
                elif not mention.bracket and (equation.signs or len(self.mentions(text)) > 1):
                    self.bare.add(mention.name)
                if rate := rate_of(mention.name):
                    self.states.add(rate[0])
                    self.rates.setdefault(rate, mention.name)
                    self.arguments.add(rate[1])
            for match in _WHOLE.finditer(text):
                self.whole |= self.names_in(*filter(None, match.groups()))
        if not equation.signs and equation.words.may_be_negative:
            self.signed |= self.names_in(*equation.sides)
        if head := self.head(equation):
            self.heads[head.name].append(equation)
            self.defined_bare |= set() if head.parameters else {head.name}
            if equation.sides[-1] == "0":
                self.vanishing |= self.names_in(*equation.sides)
        for sign, left, right in zip(
            equation.signs, equation.sides, equation.sides[1:], strict=False
        ):
            low, high = (right, left) if sign.text in (">", r"\ge") else (left, right)
            if sign.text == r"\in" and _NEGATIVE.fullmatch(right):
                self.signed |= self.names_in(left)
            elif sign.text in ("<", ">", r"\le", r"\ge"):
                bounded = low if high == "0" else high if _NEGATIVE.fullmatch(low) else ""
                if head := head_of(bounded, self.mentions(bounded)):
                    self.signed.add(head.name)

    def _uses_e_as_a_name(self, equations: Sequence[Equation]) -> bool:
        """Euler's number stands under an exponent, or now and then last in a term, as in K/e."""
        texts = [text for equation in equations for text in equation.sides]
        endings = [t[m.end :] for t in texts for m in self.mentions(t) if m.name == "e"]
        if any(
            equation.sides[0] == "e" and equation.sides[1:2] != ("2.718",) for equation in equations
        ):
            return True
        if any(re.match(r"\s*(?!\\right)[A-Za-z(\\]", ending) for ending in endings):
            return True
        return bool(endings) and not any(re.search(r"e\}?\^|\\(exp|ln|log)", t) for t in texts)

    def _learn_spellings(self, equations: Sequence[Equation]) -> None:
        """Names that TeX shows as a constant, a power or a product: pi, u^P and MSY."""
        texts = Counter(text for equation in equations for text in equation.sides)
        built_in = [
            name
            for name in (r"\pi", r"\Gamma")
            if any(each.sides[0] == name and self.names_in(*each.sides[1:2]) for each in equations)
        ]
        # Nobody raises to the power 0 or 1, so y^0 = ... names something.
        firsts = (each.sides[0] for each in equations if each.signs)
        built_in += [notation.canonical_name(t) for t in firsts if _NUMBERED.fullmatch(t)]
        for name in [*built_in, *self._labelled(texts), *self._words(equations, texts)]:
            if name not in self._spellings.names:
                self._spellings = self._spellings.declaring(Variable(Symbol(name)))
        self._mentions.clear()

    def _labelled(self, texts: Counter[str]) -> Iterator[str]:
        capitals: dict[str, set[str]] = defaultdict(set)
        for text in texts:
            for mention in self.mentions(text):
                script = _SUPERSCRIPT.match(text, mention.end)
                parts = parts_of(mention.name)
                if script and parts and not parts.sup and mention.name != "e":
                    label = script[1] or script[2]
                    if _LABELS.fullmatch(label):
                        yield str(replace(parts, sup=label))
                    elif len(label) == 1 and label.isupper():
                        capitals[label].add(str(replace(parts, sup=label)))
        # A capital is a label if a name that bears it is differentiated, or has an argument.
        joined = " ".join(texts)
        for label in capitals:
            raised = rf"\^\{{?{label}\}}?"
            if re.search(rf"\\frac\{{(d|\\partial) ?\\?[A-Za-z]+{raised}|{raised}\(t\)", joined):
                yield from sorted(capitals[label])

    def _words(self, equations: Sequence[Equation], texts: Counter[str]) -> Iterator[str]:
        """A run of letters on the left of =, one of which is found in such runs alone."""
        runs = {
            equation.sides[0]: equation
            for equation in equations
            if equation.signs
            and equation.signs[0].text in EQUALITIES
            and re.fullmatch(r"[A-Z]{2,}|[A-Za-z]{4,}", equation.sides[0])
        }
        if not runs:
            return
        pattern = re.compile("|".join(sorted(runs, key=len, reverse=True)))
        elsewhere = self.names_in(*(pattern.sub(" 1 ", text) for text in texts))
        for run, equation in runs.items():
            if set(run) - elsewhere and not set(run) <= self.names_in(equation.sides[1]):
                with suppress(InputError):
                    yield notation.canonical_name(run)
