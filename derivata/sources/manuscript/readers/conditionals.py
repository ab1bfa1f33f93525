"""TeX's switches, such as \\ifdraft, so that text which is not printed is not checked."""

import re

from derivata.sources.manuscript.readers.tokens import Stream, Token, text_of

OPENING = re.compile(r"\\if(?!f$|thenelse|toggle|bool|def|str|blank)[a-zA-Z]*")
NO_VALUE = "-NoValue-"  # What xparse gives for an optional argument that is absent.
_CHOICES = {r"\ifthenelse", r"\ifstrempty", r"\ifblank", r"\IfNoValueTF", r"\IfValueTF"}
_SETTING = re.compile(r"\\([a-zA-Z]+)(true|false)")


class Conditionals:
    """Of a conditional whose outcome is not known, both branches are read."""

    def __init__(self) -> None:
        self._switches = {r"\iftrue": True, r"\iffalse": False, r"\ifmmode": True}
        self._known: list[bool] = []  # For each that is open.

    def knows(self, command: str) -> bool:
        """Return whether this is a conditional that can be carried out without TeX."""
        return command in self._switches or command in _CHOICES

    def take(self, token: Token, stream: Stream) -> bool:
        """Carry out a command that belongs to a known conditional, and say whether it is one."""
        text = token.text
        setting = _SETTING.fullmatch(text)
        if text in _CHOICES:
            return _choose(token, stream)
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


def _choose(command: Token, stream: Stream) -> bool:
    """Leave the branch that a test of an argument picks, or else leave the command as it was."""
    test = stream.argument()
    text = text_of(test).replace(" ", "")
    if command.text == r"\ifthenelse":
        compared = re.fullmatch(r"\\(?:equal\{([^\\{}]*)\}|isempty)\{([^\\{}]*)\}", text)
        against_nothing = re.fullmatch(r"\\(?:equal\{(.+)\}\{\}|isempty\{(.+)\})", text)
        if not (compared or against_nothing):
            stream.push([command._replace(text="{"), *test, command._replace(text="}")])
            return False
        holds = bool(compared and (compared[1] or "") == compared[2])
    else:
        holds = {r"\IfNoValueTF": text == NO_VALUE, r"\IfValueTF": text != NO_VALUE}.get(
            command.text, not text
        )
    branches = stream.argument(), stream.argument()
    stream.push(branches[not holds])
    return True


def _skip(stream: Stream, *ends: str) -> str:
    depth = 0
    for token in stream:
        if token.text in ends and depth == 0:
            return token.text
        depth += bool(OPENING.fullmatch(token.text)) - (token.text == r"\fi")
    return ""
