"""TeX's switches, such as \\ifdraft, so that text which is not printed is not checked."""

import re

from derivata.sources.manuscript.readers.tokens import Stream, Token, text_of

OPENING = re.compile(r"\\if(?!f$|thenelse|toggle|bool|def|str|blank)[a-zA-Z]*")
_SETTING = re.compile(r"\\([a-zA-Z]+)(true|false)")


class Conditionals:
    """Of a conditional whose outcome is not known, both branches are read."""

    def __init__(self) -> None:
        self._switches = {r"\iftrue": True, r"\iffalse": False}
        self._known: list[bool] = []  # For each that is open.

    def take(self, token: Token, stream: Stream) -> bool:
        """Carry out a command that belongs to a known conditional, and say whether it is one."""
        text = token.text
        setting = _SETTING.fullmatch(text)
        if text == r"\newif":
            self._switches[text_of(stream.single())] = False
        elif text in self._switches or (text == r"\if" and stream.peek() == "0"):
            if self._switches.get(text) or _skip(stream, r"\else", r"\fi") == r"\else":
                self._known.append(True)
        elif setting and rf"\if{setting[1]}" in self._switches:
            self._switches[rf"\if{setting[1]}"] = setting[2] == "true"
        elif OPENING.fullmatch(text):
            self._known.append(False)
            return False
        elif text == r"\else" and self._known[-1:] == [True]:
            self._known.pop()
            _skip(stream, r"\fi")
        else:
            return text == r"\fi" and bool(self._known) and self._known.pop()
        return True


def _skip(stream: Stream, *ends: str) -> str:
    depth = 0
    for token in stream:
        if token.text in ends and depth == 0:
            return token.text
        depth += bool(OPENING.fullmatch(token.text)) - (token.text == r"\fi")
    return ""
