"""Sweave and knitr: LaTeX with chunks of R code, which is never run."""

import re

SUFFIXES = (".rnw", ".snw", ".rtex")
_CHILD = re.compile(r"""\bchild\s*[=:]\s*(?:c\()?((?:\s*["'][^"'\n]+["'],?)+|[\w./-]+\.\w+)""")
_CHUNK = re.compile(
    r"^[ \t]*<<(?P<options>[^\n]*)>>=.*?(?:^[ \t]*@[ \t]*(?:%[^\n]*)?$|(?=^[ \t]*<<[^\n]*>>=)|\Z)",
    re.MULTILINE | re.DOTALL,
)


def without_chunks(source: str) -> str:
    """Return the LaTeX, line for line. A chunk that brings in a child document becomes \\input."""

    def replaced(chunk: re.Match[str]) -> str:
        inputs = "".join(rf"\input{{{name}}}" for name in children(chunk["options"]))
        return inputs + "%\n" * chunk[0].count("\n")

    return _CHUNK.sub(replaced, source)


def children(options: str) -> list[str]:
    """Return the files that a chunk's option `child` names."""
    found = _CHILD.search(options)
    return (re.findall(r"""["']([^"']+)["']""", found[1]) or [found[1]]) if found else []
