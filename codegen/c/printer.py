"""Graphs -> C99 statements."""

import re
from collections.abc import Iterable, Sequence

from derivata.codegen.branches import branched
from derivata.codegen.description import wrapped
from derivata.codegen.graph import CONDITIONS, Node, depending_on, in_order, loops_in
from derivata.codegen.printing import ATOM, SELECTION, SUM, Code, Printer, numbered

# The keywords of C and C++, the functions that we call, and what a header or a compiler defines.
RESERVED = frozenset(
    re.findall(
        r"\w+",
        """alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl
        concept const const_cast consteval constexpr constinit continue decltype default delete do
        double dynamic_cast else enum explicit export extern false float for friend goto if inline
        int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private
        protected public register reinterpret_cast requires restrict return short signed sizeof
        static static_assert static_cast struct switch template this thread_local throw true try
        typedef typeid typename typeof union unsigned using virtual void volatile while xor xor_eq
        sqrt hypot pow exp expm1 log log1p floor ceil sin cos tan sinh cosh tanh asin acos atan
        atan2 asinh acosh atanh tgamma lgamma erf erfc fabs isnan
        NAN INFINITY NULL HUGE HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT DOMAIN SING OVERFLOW UNDERFLOW
        TLOSS PLOSS M_E M_LOG2E M_LOG10E M_LN2 M_LN10 M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_2_SQRTPI
        M_SQRT2 M_SQRT1_2 FP_NAN FP_INFINITE FP_ZERO FP_SUBNORMAL FP_NORMAL MATH_ERRNO
        math_errhandling errno size_t ptrdiff_t wchar_t float_t double_t linux unix i386 sun
        I complex imaginary noreturn stdin stdout stderr EOF EDOM ERANGE""",
    )
)


class CPrinter(Printer):
    nan = "(double)NAN"
    infinity = "HUGE_VAL"
    real, truth, zero = "double", "int", "0"
    takes = ("!{}", "{}")  # The test that the false side of a condition is taken, and the true.

    def call(self, op: str, operands: Sequence[Code]) -> Code:
        if op == "select":
            test, chosen, otherwise = (each.within(SELECTION + 1) for each in operands)
            return Code(f"{test} ? {chosen} : {otherwise}", SELECTION)
        if op in ("min", "max"):  # fmin and fmax would drop a NaN.
            a, b = (each.within(SUM) for each in operands)
            order = "<" if op == "min" else ">"
            return Code(f"{a} {order} {b} || isnan({a}) ? {a} : {b}", SELECTION)
        name = {"abs": "fabs", "gamma": "tgamma"}.get(op, op)
        return Code(f"{name}({', '.join(each.text for each in operands)})", ATOM)

    def body(self, roots: Sequence[Node]) -> tuple[list[str], list[str]]:
        """Return statements, which skip a costly side that is not taken, and each root's value."""
        # The operands of a choice get names, so that a cheap choice is no branch and vectorises.
        choices = [node for node in in_order(roots) if node.op in ("select", "min", "max")]
        blocks, results = branched(self, roots, [x for node in choices for x in node.operands])
        lines = []
        for tests, assignments in blocks:
            typed = [(self.type_of(each.node), each) for each in assignments]
            if not tests:
                lines += [f"const {kind} {each.name} = {each.text};" for kind, each in typed]
                continue
            lines += [f"{kind} {each.name} = {self.zero};" for kind, each in typed]
            lines.append(f"if ({' && '.join(self.takes[y].format(x) for x, y in tests)}) {{")
            lines += [*(f"    {each.name} = {each.text};" for each in assignments), "}"]
        return lines, results

    @classmethod
    def type_of(cls, node: Node) -> str:
        """Return the C type of the node's value."""
        return cls.truth if node.op in CONDITIONS else cls.real

    @classmethod
    def helpers(cls, roots: Iterable[Node]) -> str:
        """Return the definitions of the functions that run the graph's loops."""
        lines = []
        for loop in loops_in(roots):
            names = numbered(loop.inputs)
            body, results = cls(names).body(loop.updates)
            body += [f"const {cls.real} next{at} = {text};" for at, text in enumerate(results)]
            body += [f"{names[at]} = next{at};" for at in range(len(results))]
            lines += [
                f"static {cls.real} {loop.name}({', '.join(f'{cls.real} {x}' for x in names)})",
                "{",
                *(
                    f"    (void){names[at]};"
                    for at in range(loop.inputs)
                    if not depending_on([at], loop.updates)
                ),
                f"    for (int turn = 0; turn < {loop.turns}; turn++) {{",
                *(f"        {line}" for line in body),
                *("    }", "    return a0;", "}", ""),
            ]
        return "".join(f"{line}\n" for line in lines)


def comment(description: Sequence[str]) -> str:
    """Plain text, which nothing in it can close."""
    lines = (
        re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", x) for x in wrapped(description)
    )
    shown = [f" * {line} ." if line.endswith("\\") else f" * {line}".rstrip() for line in lines]
    return "\n".join(["/*", *shown, " */"])


def string(text: str) -> str:
    plain = re.compile(r"[\w <>=!+*/^().,'|-]", re.ASCII)
    spelled = (chr(byte) if plain.match(chr(byte)) else f"\\{byte:03o}" for byte in text.encode())
    return f'"{"".join(spelled)}"'
