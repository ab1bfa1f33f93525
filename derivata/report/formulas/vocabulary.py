"""Every command that may stand in a formula. Each one typesets under both engines."""

from derivata.notation import spelling
from derivata.notation.spelling import commands

LETTERS = spelling.GREEK | commands("imath jmath aleph Re Im partial nabla")
SIGNS = commands(
    "infty prime emptyset varnothing forall exists neg top bot dagger ddagger ldots cdots vdots "
    "ddots sharp flat angle triangle square checkmark backslash % # & _ $"
) | frozenset("!?./@")
SUMS = commands("pm mp") | frozenset("+-")
PRODUCTS = commands(
    "cdot times div diamond circ bullet star cap cup setminus otimes oplus odot"
) | {"*"}
CONNECTIVES = commands("wedge vee")
ARROWS = commands(
    "Rightarrow Leftarrow Leftrightarrow Longrightarrow Longleftarrow Longleftrightarrow"
)
RELATIONS = commands(
    "leq geq neq leqslant geqslant approx sim simeq cong equiv propto ll gg lesssim gtrsim in ni "
    "notin subset subseteq supset supseteq to leftarrow leftrightarrow longrightarrow mapsto mid "
    "uparrow downarrow nearrow searrow rightleftharpoons perp parallel prec succ preceq succeq"
) | frozenset("=<>:")
PUNCTUATION = frozenset(",;")
LARGE_OPERATORS = commands("sum prod int iint oint bigcup bigcap")
NAMED_OPERATORS = spelling.LATEX_FUNCTIONS | commands(
    "lg sup inf lim liminf limsup dim ker deg arg gcd Pr"
)
SPACES = {r"\,": 0.17, r"\:": 0.22, r"\;": 0.28, "\\ ": 0.33, r"\quad": 1.0, r"\qquad": 2.0}
PAIRS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\langle": r"\rangle",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
}
DELIMITERS = frozenset({*PAIRS, *PAIRS.values(), "|", r"\|"})
OPERATORS = SUMS | PRODUCTS | CONNECTIVES
ATOMS = (
    LETTERS
    | SIGNS
    | OPERATORS
    | ARROWS
    | RELATIONS
    | PUNCTUATION
    | LARGE_OPERATORS
    | NAMED_OPERATORS
    | DELIMITERS
    | frozenset(SPACES)
)

ACCENTS = spelling.ACCENTS | commands("widehat widetilde overline acute grave")
ALPHABETS = commands("mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak boldsymbol")
ARITIES = dict.fromkeys(ACCENTS | ALPHABETS, 1) | dict.fromkeys(commands("frac binom"), 2)
INFIXES = {r"\over": r"\frac", r"\choose": r"\binom"}
DECLARATIONS = {rf"\{font}": rf"\math{font}" for font in ("rm", "it", "bf", "sf", "cal")}
TEXTS = spelling.TEXTS | commands("textbf intertext")
SIZES = spelling.SIZES - commands("left right middle")
# These only adjust a layout that is made afresh here.
IGNORED = SIZES | commands("displaystyle textstyle limits nolimits middle ! mathopen mathclose")
ENVIRONMENTS = {
    "matrix": (".", "."),
    "smallmatrix": (".", "."),
    "array": (".", "."),
    "Bmatrix": (r"\{", r"\}"),
    "dcases": (r"\{", "."),
    "pmatrix": ("(", ")"),
    "bmatrix": ("[", "]"),
    "vmatrix": ("|", "|"),
    "cases": (r"\{", "."),
}
SYNONYMS = spelling.ALIKE | {r"\lvert": "|", r"\rvert": "|", "~": "\\ "}
