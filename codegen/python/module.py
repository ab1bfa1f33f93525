"""A standalone Python module, which needs only NumPy."""

import ast
import builtins
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from derivata.codegen.compilation import Program
from derivata.codegen.description import MARKER, Described
from derivata.codegen.names import Signature, identifiers
from derivata.codegen.python.printer import (
    RESERVED,
    docstring,
    function_source,
    listed,
    loop_sources,
)
from derivata.codegen.templates import render

_USAGE = (
    "Functions broadcast like ufuncs and compute in float64. `out=` takes the array to fill. "
    "`check=True` raises ValueError, naming the assumption, for a point outside the domain."
)
_AMBIGUOUS = {"l", "I", "O"}
# A module of one of these names would hide one that it needs, itself or through NumPy.
_IMPORTED = frozenset(
    re.findall(
        r"\w+",
        """numpy scipy abc ast builtins collections contextlib contextvars copyreg ctypes datetime
        dis enum functools importlib inspect io itertools keyword linecache math numbers opcode
        operator os pickle platform re reprlib struct sys textwrap time token tokenize types typing
        warnings weakref""",
    )
)


def files(stem: str, about: Sequence[str], functions: Sequence[Described]) -> dict[str, str]:
    runtime, tape = (_source(name) for name in ("runtime.py", "tape.py"))
    aliases, helpers = _after_imports(runtime).split("\n\n", 1)
    public = identifiers([each.program.routine.name for each in functions], RESERVED)
    defined = identifiers(public, _global_names(runtime + tape))
    module = render(
        "python/module.py.j2",
        marker=MARKER,
        ambiguous=_ambiguous([each.program for each in functions], defined),
        docstring="\n".join(docstring([*about, "", _USAGE])),
        imports=_imports(runtime + tape),
        aliases=aliases,
        functions=[
            *(
                function_source(each.program, name, each.description)
                for each, name in zip(functions, defined, strict=True)
            ),
            *loop_sources(root for each in functions for root in each.program.roots),
        ],
        runtime=f"{helpers}\n\n\n{_after_imports(tape)}",
        finish="\n".join(listed("_list_arguments_only(", defined, ")")),
        renamed={name: own for name, own in zip(public, defined, strict=True) if name != own},
    )
    return {f"{stem}{'_' * (stem in _IMPORTED)}.py": module}


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _after_imports(source: str) -> str:
    last = [
        each for each in ast.parse(source).body if isinstance(each, ast.ImportFrom | ast.Import)
    ]
    return "\n".join(source.splitlines()[last[-1].end_lineno :]).strip()


def _imports(source: str) -> str:
    """Each import once, in the order that linters want, and none of Derivata."""
    lines: set[str] = set()
    taken: defaultdict[str, set[str]] = defaultdict(set)
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Import):
            lines.add(ast.unparse(statement))
        elif isinstance(statement, ast.ImportFrom) and "derivata" not in str(statement.module):
            taken[str(statement.module)].update(alias.name for alias in statement.names)
    ordered = sorted(lines) + [
        f"from {module} import {', '.join(sorted(names))}"
        for module, names in sorted(taken.items())
    ]
    standard = [line for line in ordered if "numpy" not in line]
    return "\n".join([*standard, "", *(line for line in ordered if line not in standard)])


def _global_names(runtime: str) -> set[str]:
    """The built-in and imported names on which the module's own code relies."""
    nodes = list(ast.walk(ast.parse(runtime)))
    used = {node.id for node in nodes if isinstance(node, ast.Name)} & set(dir(builtins))
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    return used | {name.split(".")[0] for name in imported} | {"AttributeError", "bool", "str"}


def _ambiguous(programs: Sequence[Program], names: Sequence[str]) -> list[str]:
    """Linters take l, I and O for digits, but here they are the paper's names."""
    inputs = {name for each in programs for name in Signature.of(each.routine, RESERVED).inputs}
    return ["E741"] * bool(inputs & _AMBIGUOUS) + ["E743"] * bool(set(names) & _AMBIGUOUS)
