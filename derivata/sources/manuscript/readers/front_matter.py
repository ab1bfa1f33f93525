"""YAML, as Markdown's front matter and the settings of books have it. Nothing is constructed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import yaml

FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(?!\n)(.*?\n)(?:---|\.\.\.)[ \t]*$", re.S | re.M)


@dataclass(frozen=True)
class Field:
    """One value, with the keys that lead to it. `line` counts from 0."""

    keys: tuple[str, ...]
    text: str
    line: int


def fields_of(source: str) -> list[Field] | None:
    """Return the values of a YAML mapping in their order, or None if the text is not one."""
    try:
        root = yaml.compose(source, yaml.SafeLoader)
        if isinstance(root, yaml.MappingNode):
            return list(_fields(root, (), source, set()))
        return None
    except (yaml.YAMLError, RecursionError):
        return None


def _fields(node: yaml.Node, keys: tuple[str, ...], source: str, seen: set[int]) -> Iterator[Field]:
    if id(node) in seen:  # An alias, which could repeat a value without end.
        return
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            name = key.value if isinstance(key, yaml.ScalarNode) else ""
            yield from _fields(value, (*keys, name), source, seen)
    elif isinstance(node, yaml.SequenceNode):
        for value in node.value:
            yield from _fields(value, keys, source, seen)
    elif isinstance(node, yaml.ScalarNode):
        # YAML folds lines together, and a finding needs the line that the author sees.
        typed = source[node.start_mark.index : node.end_mark.index].split("\n")
        if node.style in ("|", ">"):
            indent = min((len(s) - len(s.lstrip()) for s in typed[1:] if s.strip()), default=0)
            yield Field(keys, "\n".join(s[indent:] for s in typed[1:]), node.start_mark.line + 1)
        else:
            text = node.value if node.style else "\n".join(line.strip() for line in typed)
            yield Field(keys, text, node.start_mark.line)
