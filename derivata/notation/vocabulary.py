"""Which names a stretch of letters and scripts holds. The declarations decide."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches

from derivata.errors import InputError
from derivata.model.scope import Function, Quantity, Scope
from derivata.notation import indices, limits
from derivata.notation.names import (
    Name,
    greek,
    is_label,
    name_core,
    parts_of,
    plain_spelling,
    script_bounds,
    script_text,
    with_superscript,
)
from derivata.notation.scanner import Pieces
from derivata.notation.spelling import FUNCTIONS, MARKS
from derivata.notation.unsupported import unsupported

_ORDERS = re.compile(r"\((\d{1,3}(?:,\d{1,3})*)\)$")


@dataclass(frozen=True, slots=True)
class Word:
    """A name, and the pieces that spell it."""

    name: str
    start: int
    stop: int
    kind: str = "known"  # Or "constant", "indexed" (by a sum's index) or "unknown".
    orders: tuple[int, ...] = ()  # The derivative that primes on a function ask for.
    exponent: tuple[int, int] | None = None  # A power among the scripts, as in x^2_1.
    remark: str = ""


Shape = tuple[Name, int, tuple[int, int] | None]


def subscript_indices(name: Name) -> set[str]:
    """The letters that could be indices in a name's scripts: i and j of a_{ij}, none of a_{max}."""
    runs = re.findall(r"\\?[A-Za-z]+", f"{name.sub},{name.sup}")
    return {index for run in runs for index in (run if run.isalpha() and len(run) < 3 else [run])}


class Vocabulary:
    """With `lenient`, what is not declared is split as TeX would: a letter is a name."""

    def __init__(self, pieces: Pieces, scope: Scope, bound: set[str], lenient: bool) -> None:
        self.pieces = pieces
        self.scope = scope
        self.bound = bound
        self.lenient = lenient
        self.names = scope.names.keys() | bound
        self.bases = {parts.base for name in self.names if (parts := parts_of(name))}
        self.seen: list[Word] = []

    def is_function(self, name: str) -> bool:
        meaning = None if name in self.bound else self.scope.names.get(name)
        return isinstance(meaning, Function) or bool(
            isinstance(meaning, Quantity) and meaning.parameters
        )

    def words(self, start: int, stop: int) -> list[Word]:
        """The names from here up to the first space or sign."""
        splits = self._splits(start, stop, {})
        if not splits and not self.lenient:
            raise self._undeclared(start, stop)
        words = self._choose(splits) if splits else [self._conventional(start, stop)]
        self.pieces.remarks += [word.remark for word in words if word.remark]
        self.seen += words
        return words

    def first_word(self, start: int, stop: int) -> Word | None:
        """The longest name that starts here, and no more."""
        found = max(self.candidates(start, stop), key=lambda word: word.stop, default=None)
        if found is None and self.lenient and name_core(self.pieces, start, stop)[0]:
            return self._conventional(start, stop)
        return found

    def candidates(self, start: int, stop: int) -> list[Word]:
        shapes = (s for core in self._cores(start, stop) for s in self._scripted(*core, None, stop))
        found = [word for shape in shapes if (word := self._resolve(start, *shape, stop))]
        # A declared u^P is a name, and no power.
        reach = max((word.stop for word in found if not word.exponent), default=0)
        return [
            word
            for word in found
            if not (word.stop < reach and self.pieces[word.stop].text == "^")
            and not (word.stop <= reach and word.exponent)
        ]

    def _cores(self, start: int, stop: int) -> Iterator[tuple[Name, int]]:
        pieces = self.pieces
        if pieces[start].is_letter:
            end = pieces.run_end(start, min(stop, start + limits.NAME_LENGTH))
            for after in range(start + 1, end + 1):
                base = greek(pieces.joined(start, after))
                if base in self.bases or base == "e" or (base[0] == "\\" and after == end):
                    yield Name(base), after
        elif pieces[start].text in (r"\Delta", r"\delta") and start + 1 < stop:
            yield Name(pieces[start].text), start + 1
            end = min(stop, start + limits.NAME_LENGTH)
            changes = list(self._cores(start + 1, end))
            # The p of a declared change in p need not be declared itself.
            if pieces[start + 1].is_letter and not any(at == start + 2 for _, at in changes):
                changes.append((Name(pieces[start + 1].text), start + 2))
            for changed, after in changes:
                if str(changed) == changed.base:
                    yield Name(f"{pieces[start].text} {changed.base}"), after
        else:
            name, after = name_core(pieces, start, stop)
            if name:
                yield name, after

    def _scripted(
        self, name: Name, at: int, exponent: tuple[int, int] | None, stop: int
    ) -> Iterator[Shape]:
        """Each way in which the scripts that follow can belong to the name."""
        pieces = self.pieces
        sign = pieces[at].text if at < stop else ""
        if sign == "'":
            yield from self._scripted(replace(name, primes=name.primes + 1), at + 1, exponent, stop)
            return
        if sign not in ("_", "^"):
            yield name, at, exponent
            return
        first, last, after = script_bounds(pieces, at)
        run = range(at + 2, pieces.run_end(at + 1, min(stop, at + limits.NAME_LENGTH)) + 1)
        is_script = after <= stop and (first > at + 1 or pieces[first].partner < 0)
        text = script_text(pieces, first, last) if is_script else None
        if sign == "_":
            for end in run:
                named = name.with_suffix(pieces.joined(at + 1, end))
                yield from self._scripted(named, end, exponent, stop)
            if text and not run and not name.sub:
                yield from self._scripted(replace(name, sub=text), after, exponent, stop)
            return
        if text and is_label(pieces, first, last):
            yield from self._scripted(with_superscript(name, text), after, exponent, stop)
            yield from self._marked_power(name, first, last, after, stop)
            return
        for end in run:
            label = script_text(pieces, at + 1, end) or ""
            yield from self._scripted(with_superscript(name, label), end, exponent, stop)
        if text and not run:
            yield from self._scripted(with_superscript(name, text), after, exponent, stop)
        if not is_script or after == stop or pieces[after].text != "_":
            yield name, at, exponent
        elif not exponent:
            yield from self._scripted(name, after, (first, last), stop)
            if pieces[at + 1].text != "{" and self.candidates(at + 1, stop):
                yield name, at, None  # In plain text, x^n_1 is x to the power n_1.

    def _marked_power(
        self, name: Name, first: int, last: int, after: int, stop: int
    ) -> Iterator[Shape]:
        """x^{*2} is the square of x^*."""
        pieces, rest = self.pieces, first
        while pieces[rest].text in MARKS | {"'"}:
            rest += 1
        if first < rest < last and pieces[rest].text != ",":
            marked = with_superscript(name, pieces.joined(first, rest))
            yield from self._scripted(
                marked, after, (rest + (pieces[rest].text == "^"), last), stop
            )

    def _resolve(
        self, start: int, name: Name, stop: int, exponent: tuple[int, int] | None, limit: int
    ) -> Word | None:
        pieces, canonical = self.pieces, str(name)
        word = Word(canonical, start, stop, exponent=exponent)
        following = pieces[stop]
        if (
            stop < limit
            and not following.gap
            and (following.is_digit or (following.text == "." and pieces[stop + 1].is_digit))
        ):
            # Only n2^{k} is a product. x2 and x_12 are more likely other names.
            ends_in_letter = not pieces[stop - 1].is_digit and pieces[stop - 1].text.isalnum()
            if pieces[stop - 1].text not in ("}", "'") and not (
                (ends_in_letter or pieces[stop - 1].text[0] == "\\")
                and pieces.joined(stop + 1, stop + 3) == "^{"
            ):
                return None
        if canonical == "e" and self._is_euler(start, stop):
            both = "the upright e is read as Euler's number, not as the declared e"
            return replace(word, kind="constant", remark=both * ("e" in self.names))
        if canonical in self.names:
            return word
        if canonical == r"\pi":
            return replace(word, kind="constant")
        written = _ORDERS.search(name.sup)
        orders = tuple(map(int, written[1].split(","))) if written else (name.primes,)
        plain = replace(name, sup=_ORDERS.sub("", name.sup), primes=0)
        if self.is_function(str(plain)) and not (written and name.primes):
            return replace(word, name=str(plain), orders=orders)
        if self._is_written_out(name) or indices.is_derived(canonical, self.scope, self.bound):
            return replace(word, kind="indexed")
        for other in () if self.lenient else _lookalikes(name):
            if other in self.names:
                remark = f"{pieces.source(start, stop)} is read as {plain_spelling(other)}"
                return replace(word, name=other, remark=remark)
        return None

    def _is_written_out(self, name: Name) -> bool:
        """Whether it is x_i in a sum, where x_1 or the like is declared."""
        if self.lenient or not subscript_indices(replace(name, sup="")) & self.bound:
            return False
        pattern = indices.pattern_of(str(name), frozenset(self.bound))
        kin = (other for other in self.names if indices.stem(other) == indices.stem(str(name)))
        return any(not pattern or indices.indices_in(other, pattern.template) for other in kin)

    def _is_euler(self, start: int, stop: int) -> bool:
        pieces = self.pieces
        if pieces[start].upright or "e" in self.names:
            return pieces[start].upright
        in_word = pieces[start - 1].is_letter and not pieces[start].gap
        alone = not in_word and pieces.run_end(start, len(pieces)) <= stop
        return pieces[stop].text == "^" or (alone and not self.lenient)

    def _continues(self, at: int, stop: int) -> bool:
        pieces = self.pieces
        ended_word = pieces[at - 1].is_letter or pieces[at - 1].is_digit
        is_bound = not self.bound.isdisjoint({pieces[at + 1].text, pieces.joined(at + 1, at + 3)})
        if pieces[at].text == "d" and "d" not in self.names and is_bound:
            return False  # The differential of an integral, as in rdt.
        return at < stop and ended_word and pieces[at].is_letter and not pieces[at].gap

    def _splits(self, at: int, stop: int, known: dict[int, list[list[Word]]]) -> list[list[Word]]:
        if at not in known:
            known[at] = []
            for word in self.candidates(at, stop):
                more = self._continues(word.stop, stop)
                rests = self._splits(word.stop, stop, known) if more else [[]]
                known[at] += [[word, *rest] for rest in rests]
            known[at] = sorted(known[at], key=len)[:8]
        return known[at]

    def _choose(self, splits: list[list[Word]]) -> list[Word]:
        """A declared ET is one name, even if E and T are declared too. All else is ambiguous."""
        pieces, best = self.pieces, splits[0]
        start, stop = best[0].start, max(split[-1].stop for split in splits)
        text = pieces.source(start, stop)
        ends = {word.stop for word in best}
        for other in splits[1:]:
            is_finer = ends < {word.stop for word in other}
            if text.startswith((r"\Delta", r"\delta", "Δ", "δ")) and other[-1].stop < stop:
                continue
            if best[-1].stop < stop and pieces[start].text in (r"\Delta", r"\delta"):
                return other
            if not is_finer or (pieces.is_latex and text in ("mu", "nu", "xi", "pi")):
                readings = f"{self._shown(best)} or {self._shown(other)}"
                raise pieces.error(
                    f"{text} can be read as {readings}: add a space or braces", start
                )
            pieces.remarks.append(
                f"{text} is read as {self._shown(best)}, not {self._shown(other)}"
            )
        if len(best) > 1 and _looks_like_a_word(text, pieces[stop].text == "("):
            raise self._undeclared(start, stop)
        return best

    def _shown(self, split: list[Word]) -> str:
        pieces, last = self.pieces, split[-1]
        text = "*".join(plain_spelling(word.name) for word in split)
        if last.exponent:
            return f"({text})^{pieces.source(*last.exponent)}"
        if pieces[last.stop].text == "^" and pieces[last.stop + 2].text == "_":
            return f"{text}^({pieces.source(last.stop + 1, pieces.after(last.stop + 3))})"
        return text

    def _conventional(self, start: int, stop: int) -> Word:
        """The name that TeX shows here, in which only a label is a superscript."""
        pieces = self.pieces
        is_change = pieces[start].text == r"\Delta" and start + 1 < stop
        head = start + is_change
        is_short = pieces[head].is_letter or pieces[head].text == r"\delta"
        name, after = name_core(pieces, start, head + 1 if is_short else stop)
        if name is None:
            accent = pieces.source(start, start + 1)
            raise pieces.error(f"{accent} must stand on a name, and not on a formula", start)
        shapes = [
            (shaped, end, exponent)
            for shaped, end, exponent in self._scripted(name, after, None, stop)
            if shaped.sup == name.sup or _is_marked(pieces, after, end)
        ]
        if not shapes:
            raise pieces.error("these scripts are not understood", after)
        ends = [end for _, end, _ in shapes]
        shortest = min([end for end in ends if not pieces[end].is_digit or pieces[end].gap] or ends)
        shape = [shape for shape in shapes if shape[1] == shortest][-1]
        unknown = Word(str(shape[0]), start, shape[1], "unknown", exponent=shape[2])
        return self._resolve(start, *shape, stop) or unknown

    def _undeclared(self, start: int, stop: int) -> InputError:
        pieces = self.pieces
        words = [self._conventional(start, stop)]
        while self._continues(words[-1].stop, stop):
            words.append(self._conventional(words[-1].stop, stop))
        if pieces[words[-1].stop].is_digit and not pieces[words[-1].stop].gap:
            text = pieces.source(start, pieces.run_end(words[-1].stop, stop))
            return pieces.error(
                undeclared(text, list(map(plain_spelling, self.scope.names))), start
            )
        unknown = [word for word in words if word.kind == "unknown"]
        text = pieces.source(start, words[-1].stop)
        spellings = {plain_spelling(name): name for name in self.scope.names}
        is_call = pieces[words[-1].stop].text == "("
        if len(words) == 1:
            text = plain_spelling(words[0].name)
        if cause := unsupported(pieces, start, list(spellings)):
            return pieces.error(cause, start)
        choices = [*spellings, *FUNCTIONS] if is_call and len(text) > 2 else list(spellings)
        near = get_close_matches(text, choices, 1, 0.7)
        if len(unknown) == 1 and not near and not _looks_like_a_word(text, is_call):
            text, start = plain_spelling(unknown[0].name), unknown[0].start
        return pieces.error(undeclared(text, near or list(spellings)), start)


def undeclared(text: str, choices: list[str]) -> str:
    """The message for a name that is not declared."""
    lowered = {choice.lower(): choice for choice in reversed(choices)}
    near = get_close_matches(text.lower(), lowered, 1, 0.3) or sorted(
        lowered,
        key=lambda choice: (abs(len(choice) - len(text)), abs(ord(choice[0]) - ord(text[0]))),
    )
    if not near:
        return f"{text} is not declared"
    return f"{text} is not declared; the nearest known name is {lowered[near[0]]}"


def _is_marked(pieces: Pieces, start: int, stop: int) -> bool:
    signs = pieces.find(("^",), start, stop)
    return all(is_label(pieces, *script_bounds(pieces, sign)[:2]) for sign in signs)


def _looks_like_a_word(text: str, is_call: bool) -> bool:
    """Such letters are not taken for a product, even if each of them is declared."""
    letters = text.partition("_")[0]
    return (len(letters) > 2 and greek(letters) != letters) or any(
        len(word) > 2 and (letters.startswith(word) or (is_call and letters.endswith(word)))
        for word in FUNCTIONS
    )


def _lookalikes(name: Name) -> list[str]:
    """The same letter in its other shape, or in no font."""
    base = name.base
    variant = "\\" + base[4:] if base.startswith(r"\var") else base.replace("\\", r"\var")
    return [str(replace(name, base=variant)), str(replace(name, font=""))]
