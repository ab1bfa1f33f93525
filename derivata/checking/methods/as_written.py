"""Z3 with its own choice of strategy, on an algebraic claim that has not been multiplied out.

The other methods give it normal forms, which are mostly easier for it, but not always.
"""

import sympy as sp
from sympy import Expr

from derivata.checking.algebra import smt
from derivata.checking.logic import Logic, Unsupported, negation, sign_of_symbol
from derivata.checking.methods.real_arithmetic import REAL_ARITHMETIC
from derivata.checking.task import Proof, Task

SECONDS = 1.5
HIGHEST_POWER = 60


def prove(task: Task) -> Proof | None:
    """Return Z3's proof, and leave the point of any failure as a suspect."""
    if task.session.runs_as_written <= 0 or not task.is_hard:
        return None
    writer = _Writer()
    statements = [writer.statement(negation(task.goal))]
    task.session.runs_as_written -= 1
    for hypothesis in task.hypotheses:
        try:
            statements.append(writer.statement(hypothesis))
        except Unsupported:
            continue  # A proof from fewer hypotheses is still a proof.
    text = "".join(f"(declare-const g{number} Real)" for number in writer.numbers.values())
    text += "".join(f"(assert {each})" for each in (*writer.definitions, *statements))
    answer = smt.by_default_strategy(text, tuple(writer.numbers.values()), SECONDS)
    if answer.values:
        values = ((node, answer.values[number]) for node, number in writer.numbers.items())
        task.session.suspects.append({node: value for node, value in values if node.is_Symbol})
    return REAL_ARITHMETIC if answer.impossible else None


class _Writer:
    """SMT-LIB text. Z3 gives a value to what has none, which can only make a proof harder."""

    def __init__(self) -> None:
        self.numbers: dict[Expr, int] = {}  # Of the variables: symbols and roots.
        self.definitions: list[str] = []

    def statement(self, logic: Logic) -> str:
        return smt.logic_text(
            logic, lambda atom: smt.comparison(self._value(atom.value), atom.signs)
        )

    def _value(self, node: Expr) -> str:
        if node.is_Rational:
            return smt.number_text(node.p, node.q)
        if node.is_Symbol:
            return self._variable(node)
        if node.is_Pow and node.exp.is_Rational and abs(node.exp.p) * node.exp.q <= HIGHEST_POWER:
            root = sp.Pow(node.base, sp.Rational(1, node.exp.q), evaluate=False)
            base = self._value(node.base) if node.exp.is_Integer else self._variable(root)
            power = f"(* 1.0{f' {base}' * abs(node.exp.p)})"
            return power if node.exp > 0 else f"(/ 1.0 {power})"
        if node.is_Add or node.is_Mul:
            return f"({'+' if node.is_Add else '*'} {' '.join(map(self._value, node.args))})"
        if not isinstance(node, sp.Abs | sp.Min | sp.Max):
            raise Unsupported(f"{node} is not algebraic")
        first, *others = map(self._value, node.args)
        sign = "<" if isinstance(node, sp.Min) else ">"
        for other in others or [f"(- {first})"]:
            first = f"(let ((x {first}) (y {other})) (ite ({sign} x y) x y))"
        return first

    def _variable(self, node: Expr) -> str:
        if node not in self.numbers:
            radicand = None if node.is_Symbol else self._value(node.base)
            name = f"g{self.numbers.setdefault(node, len(self.numbers))}"
            if radicand is None:
                self.definitions.append(smt.comparison(name, sign_of_symbol(node)))
            else:
                is_root = f"(and (>= {name} 0.0) (= (*{f' {name}' * node.exp.q}) {radicand}))"
                self.definitions.append(f"(=> (>= {radicand} 0.0) {is_root})")
        return f"g{self.numbers[node]}"
