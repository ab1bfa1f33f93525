"""Seeded claims over the whole grammar, and their verdicts set against the oracle.

`python tests/random_claims.py START STOP` tries a range of seeds, and prints what came of them.
A new kind of expression goes into SHAPES, and a new kind of claim into LAWS.
"""

import random
import re
import sys
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import mpmath
import oracle
import sympy as sp

from derivata.checking.clock import abandoned_after
from derivata.checking.decide import Proved, Refuted, decide
from derivata.checking.logic import Unsupported
from derivata.checking.problem import pose
from derivata.checking.search.instances import ARGUMENTS
from derivata.checking.second_evaluator.objections import disagreement
from derivata.errors import InputError
from derivata.model.patches import patched
from derivata.sources.sheet import read_sheet

SHEET = """let x, y > 0
let t, z real
let 0 <= u <= 1
let n integer
let m integer >= 0
let f function
let g function increasing concave on (0, oo)
check it: """
POSITIVE = "1 2 1/2 3 1/3 7/5 1/10 10 99/100 101/100".split()
REAL = ["0", "0", *POSITIVE, *(f"-{value}" for value in POSITIVE)]
VALUES = {"x": POSITIVE, "y": POSITIVE, "t": REAL, "z": REAL, "u": "0 1 1/2 1/10 9/10".split()}
VALUES |= {"n": "0 1 2 3 -1 -2 7".split(), "m": "0 1 2 3 6".split()}
INDICES = "kjil"  # By depth of nesting, as are the variables of integrals and limits.
VARIABLES = "svwr"
STAND_INS = {
    "f": lambda a: oracle.real(a) ** 2 / 3 - mpmath.sin(oracle.real(a) + 1),
    "g": lambda a: mpmath.atan(oracle.real(a)) - 1,
}

# A and B are any expressions, P and Q positive ones, and N and M whole numbers from 0.
# K is an expression in the index k, and S one in the variable s. K{e} is K at k = e.
SHAPES = """A+B A-B A*B A/B A+B A*B A^2 A^3 sqrt(A) exp(A) log(A) abs(A) -A min(A,B) max(A,B) A^B
    sin(A) cos(A) atan(A) A^(1/3) A^n A^(m/2) tanh(A) 1+A 1-A floor(A) ceil(A) sign(A) f(A) g(P)
    piecewise((A,B>0),(B,otherwise)) piecewise((A,A<=1),(1,otherwise)) binomial(A,2) binomial(N,M)
    sum(K,k,1,N) sum(K,k,0,2) product(K,k,1,N) sum(A/2^k,k,0,oo) integrate(S,s,0,1)
    integrate(A*s,s,0,B) limit(A+B/s,s,oo) diff(A*t,t)""".split()
POSITIVE_SHAPES = """P+Q P*Q P/Q 1+A^2 exp(A) sqrt(P) 1+abs(A) max(P,A) ceil(P) P^n 1+N
    sum(P,k,0,N) integrate(P+s,s,0,1)""".split()
WHOLE_SHAPES = "N+1 N+M 2*N floor(P) abs(n) N*(N+1)/2 min(N,3)".split()
LEAVES = {"A": "x x y t t z u 1 2 1/2 n", "P": "x x y y 2 1/2", "N": "m m m 2 3"}

# Each is true wherever both of its sides have values.
LAWS = """sqrt(A^2) = abs(A)
log(A*B) = log(abs(A))+log(abs(B))
exp(A+B) = exp(A)*exp(B)
(A+B)^2 = A^2+2*A*B+B^2
(A^2-B^2)/(A-B) = A+B
abs(A+B) <= abs(A)+abs(B)
max(A,B)+min(A,B) = A+B
sin(2*A) = 2*sin(A)*cos(A)
(A*B)^n = A^n*B^n
A^(N*(N+1)) >= 0
(A^(N*(N+1)/2))^2 >= 0
exp(A) >= 1+A
log(A) <= A-1
log(1+A) >= A/(1+A)
P*log(P/Q) >= P-Q
(P-Q)*log(P/Q) >= 2*(P-Q)^2/(P+Q)
P^u*Q^(1-u) <= u*P+(1-u)*Q
P/Q+Q/P >= 2
(P+Q+z^2)^3 >= 27*P*Q*z^2
P^3+Q^3 >= P*Q*(P+Q)
A^2+B^2 >= A*B
sin(P) < P
atan(P) > P-P^3/3
cos(u)+u^2*exp(-u) > 4/5
(1+1/P)^P < exp(1)
A < B iff exp(A) < exp(B)
A < B implies A^3 < B^3
A = B implies sqrt(A*B) = abs(A)
A/P > 1 iff A > P
A/B > 0 iff A*B > 0
floor(A) <= A
floor(A+N) = floor(A)+N
ceil(A) = -floor(-A)
floor(N/2)+ceil(N/2) = N
cos(pi*N/2)^2+sin(pi*N/2)^4 = 1
piecewise((A,A>B),(B,otherwise)) = max(A,B)
piecewise((A^2,A<1),(A,otherwise)) >= 0
binomial(A,N)+binomial(A,N+1) = binomial(A+1,N+1)
binomial(n,N)+binomial(n,N+1) = binomial(n+1,N+1)
binomial(N+M,N) = binomial(N+M,M)
gamma(P+1) = P*gamma(P)
gamma(P)*gamma(P+1/2) = 2^(1-2*P)*sqrt(pi)*gamma(2*P)
2^N >= N+1
factorial(N+1) >= 2^N
sum(1/(k+1)^2,k,0,N) < 2
sum(A*k+B,k,1,N) = A*N*(N+1)/2+B*N
sum(K{k+1}-K,k,0,N) = K{N+1}-K{0}
sum(K,k,0,2) = K{0}+K{1}+K{2}
sum(K^2,k,0,N) >= 0
sum(P/(P+k^2),k,0,N) > 0
sum(u/(u+k),k,0,N) >= 1
sum(1,k,1,floor(P)) <= P
(1-A)*sum(A^k,k,0,N) = 1-A^(N+1)
sum(binomial(N,k)*A^k,k,0,N) = (1+A)^N
sum(sum(A,j,1,k),k,1,N) = A*N*(N+1)/2
sum(A/(1+P)^k,k,1,oo) = A/P
sum(A^k/factorial(k),k,0,oo) = exp(A)
product(A,k,1,N) = A^N
product(K,k,1,2) = K{1}*K{2}
product((P+k+1)/(P+k),k,0,N) = (P+N+1)/P
integrate(A*s+B,s,0,P) = A*P^2/2+B*P
integrate(S,s,0,1) = -integrate(S,s,1,0)
integrate(exp(s^3)*P,s,0,Q) > 0
integrate(abs(s-u),s,0,1) = u^2-u+1/2
integrate(A*exp(-P*s),s,0,oo) = A/P
integrate(1/(s+P),s,0,Q) = log(1+Q/P)
integrate(sum(s^k,k,0,2),s,0,A) = A+A^2/2+A^3/3
sum(integrate(k*s*A,s,0,1),k,1,N) = A*N*(N+1)/4
limit((A*s+B)/(s+P),s,oo) = A
limit(sin(A*s)/s,s,0) = A
limit((1+A/s)^s,s,oo) = exp(A)
limit(A*exp(-P*s)+B,s,oo) = B
diff(S{t}*A,t) = diff(S{t},t)*A+S{t}*diff(A+t,t)-S{t}
diff(abs(S{t}),t)^2 = diff(S{t},t)^2
diff(max(S{t},0)^2,t) = 2*max(S{t},0)*diff(S{t},t)
diff(sqrt(max(t-z,0)),t) >= 0
diff(t*floor(S{t}),t) = floor(S{t})
diff(piecewise((t^2,t>z),(t*abs(t),otherwise)),t) <= 2*abs(t)
diff(integrate(S,s,0,t),t) = S{t}
diff(integrate(exp(-x*s)*m,s,0,oo),x) = -m/x^2
diff(sum(t^k*y,k,1,N),t) = sum(k*t^(k-1)*y,k,1,N)
diff(f(S{t}),t)^2 >= 0
A = B implies f(A) = f(B)
g(P+Q) > g(P)
2*g((P+Q)/2) >= g(P)+g(Q)
integrate(diff(f(s),s),s,A,B) = f(B)-f(A)""".splitlines()
# Each holds on a part of the domain at most.
PITFALLS = """sqrt(A^2) = A
(A^2)^(3/2) = A^3
sqrt(A^2*B) = A*sqrt(B)
cos(A/2) = sqrt((1+cos(A))/2)
(1+A)^B >= 1+A*B
A/B+B/A >= 2
gamma(A+1) > 0
A^n > 0
A^(N*(N+1)/2) >= 0
A < B implies 1/A > 1/B
A < B iff A^2 < B^2
A/B > 1 iff A > B
floor(A+B) = floor(A)+floor(B)
sum(1,k,1,floor(P)) = P
sum(K,k,1,N) > 0
binomial(n,N) >= 0
integrate(S,s,0,A) >= 0
diff(abs(S{t}),t) != 0
diff(sqrt(max(S{t},0)),t) > 0
diff(abs(t-abs(S{t})),t) < 0
f(P+Q) > f(P)
A < B
A != B""".splitlines()
SLIPS = [("<=", "<"), (">=", ">"), (" < ", " > "), (" > ", " < "), ("+", "-"), ("-", "+")]
SLIPS += [("A", "B"), ("P", "Q"), ("N", "(N+1)"), ("2", "3"), ("1", "2"), ("abs", "")]


def filled(template, source, depth, level=0, bound=()):
    def expression(kind, bound):
        if depth == 0 or source.random() < 0.45:
            return source.choice([*LEAVES[kind].split(), *(bound * 4 if kind == "A" else ())])
        shapes = {"A": SHAPES, "P": POSITIVE_SHAPES, "N": WHOLE_SHAPES}[kind]
        return filled(source.choice(shapes), source, depth - 1, level + 2, bound)

    def part(match):
        letter = match[1]
        own = {"K": INDICES[level], "S": VARIABLES[level]}.get(letter)
        if letter not in parts:
            kind = {"B": "A", "K": "A", "S": "A", "Q": "P", "M": "N"}.get(letter, letter)
            parts[letter] = expression(kind, (*bound, own) if own else bound)
            if own and not re.search(rf"\b{own}\b", parts[letter]):
                parts[letter] = f"({parts[letter]}){source.choice('+*')}{own}"
            if letter == "S":  # So that S{t} is S at s = t, as a function of t alone.
                parts[letter] = re.sub(r"\bt\b", "z", parts[letter])
        text = parts[letter]
        if match[2]:
            text = re.sub(rf"\b{own}\b", f"({placeholder.sub(part, match[2])})", text)
        return f"({text})"

    level, parts = min(level, len(INDICES) - 1), {}
    if level:
        template = re.sub(r"\bk\b", INDICES[level], re.sub(r"\bs\b", VARIABLES[level], template))
    placeholder = re.compile(r"([A-Z])(?:\{([^}]*)\})?")
    return placeholder.sub(part, template)


def with_a_slip(template):
    """Each form of a claim that has one small change in it."""
    spots = [(m.start(), a, b) for a, b in SLIPS for m in re.finditer(re.escape(a), template)]
    spots.append((len(template), "", "+1/1000"))
    return [template[:start] + new + template[start + len(old) :] for start, old, new in spots]


def claim_text(seed):
    """A claim, and whether it is true by its making. Seeds run through the laws, ever deeper.

    An even seed gives a law, and the next one gives that law with a slip in it.
    """
    templates, source = LAWS + PITFALLS, random.Random(seed // 2)
    lap, place = divmod(seed // 2, len(templates))
    template = templates[place]
    if seed % 2:
        template = random.Random(seed).choice(with_a_slip(template))
    text = filled(template, source, 0 if lap == 0 else 2 if lap % 3 == 0 else 1)
    return text, seed % 2 == 0 and place < len(LAWS)


def truth(text, point, functions=STAND_INS):
    return oracle.truth(text, point, functions, {"n", "m", *INDICES})


def counterexample(text):
    """A point at which the oracle finds the claim false, if one of a few is such."""
    source, names = random.Random(0), [n for n in VALUES if re.search(rf"\b{n}\b", text)]
    count = 3 if re.search("integrate|oo", text) else 30
    points = (tuple(source.choice(VALUES[name]) for name in names) for _ in range(count))
    for values in dict.fromkeys(points):
        point = dict(zip(names, map(Fraction, values), strict=True))
        if truth(text, point) is False:
            return point
    return None


def at_the_example(text, example):
    """What the oracle makes of the claim at the checker's counterexample."""
    point = dict.fromkeys(VALUES, Fraction(1))
    with mpmath.workdps(oracle.DIGITS):
        for symbol, value in example.point.items():
            exact = Fraction(value.p, value.q) if value.is_Rational else None
            if exact and max(abs(exact), 1 / abs(exact)) > 10**4:
                return oracle.Unclear
            point[symbol.name] = mpmath.mpf(value.evalf(50)) if exact is None else exact

    def function(formula):
        concrete = sp.lambdify(ARGUMENTS[0], formula.xreplace(example.point), "mpmath")

        def value(argument):
            result = concrete(oracle.real(argument))
            if isinstance(result, mpmath.mpc):
                raise oracle.Unclear
            return mpmath.mpf(result)

        return value

    formulas = example.variant.instance.formulas
    return truth(text, point, STAND_INS | {name: function(f) for name, f in formulas.items()})


@dataclass
class Trial:
    text: str
    outcome: str  # proved, refuted, undecided, unread or out of time.
    fault: str = ""


@patched
def trial(seed, seconds):
    """The checker's first verdict on a claim, before the second evaluator could withhold it."""
    text, is_true = claim_text(seed)
    decision = None
    with abandoned_after(seconds):
        try:
            claim = read_sheet(SHEET + text).claims[0]
            decision = decide(pose(claim.statement, claim.conditions, claim.scope), brief=True)
        except InputError:
            return Trial(text, "unread")
        except Unsupported:
            return Trial(text, "undecided")
    if not isinstance(decision, Proved | Refuted):
        return Trial(text, "undecided" if decision else "out of time")
    if isinstance(decision, Proved):
        point = counterexample(text)
        fault = "" if point is None else f"it fails at {point}"
    elif is_true:
        fault = f"it is true by its making, and refuted at {decision.example.point}"
    else:
        found = at_the_example(text, decision.example)
        fault = f"it is {found} at {decision.example.point}" * (found in (True, oracle.Undefined))
    if objection := disagreement(claim, decision):
        fault += f" (the second evaluator finds that {objection})"
    return Trial(text, "proved" if isinstance(decision, Proved) else "refuted", fault)


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:3])):
        try:
            result = trial(seed, seconds=0.5)
        except Exception as failure:
            result = Trial(claim_text(seed)[0], "failed", repr(failure))
        counts.update([result.outcome, *["faults"] * bool(result.fault)])
        if result.fault:
            print(seed, result, flush=True)
    print(dict(counts))
