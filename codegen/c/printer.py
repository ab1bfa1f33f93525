"""Graphs -> C99 statements."""

import re
from collections.abc import Sequence

from derivata.codegen.description import wrapped
from derivata.codegen.graph import CONDITIONS, Node, in_order
from derivata.codegen.printing import ATOM, SELECTION, SUM, Code, Printer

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
        """Return the declarations, and an expression for each root."""
        # The operands of a choice get names, so that the choice is no branch and vectorises.
        choices = [node for node in in_order(roots) if node.op in ("select", "min", "max")]
        named = [operand for node in choices for operand in node.operands]
        assignments, results = self.statements(roots, named)
        return [
            f"const {'int' if each.node.op in CONDITIONS else 'double'} {each.name} = {each.text};"
            for each in assignments
        ], results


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
