"""The ways in which authors spell one thing."""

import unicodedata


def commands(words: str) -> frozenset[str]:
    return frozenset("\\" + word for word in words.split())


def _spellings(table: dict[str, str]) -> dict[str, str]:
    return {other: usual for usual, others in table.items() for other in others.split()}


GREEK = commands(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega "
    "varepsilon vartheta varkappa varpi varrho varsigma varphi ell hbar"
)
ACCENTS = commands("tilde hat bar dot ddot vec check breve underline mathring")
FONTS = commands("mathcal mathbf mathbb mathfrak")
# A superscript that starts with one of these is a part of the name, never a power.
MARKS = commands("dagger ddagger circ bullet diamond sharp flat") | {"*"}
IN_SCRIPTS = GREEK | ACCENTS | FONTS | MARKS | commands("infty pm mp to") | set("+-,.()/|=<>'")

UPRIGHT = commands(
    "mathrm mathit mathsf mathtt mathnormal text textrm textit textsf texttt textnormal textup "
    "operatorname mbox hbox mathop"
)
IGNORED = commands(
    "displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits nonumber notag rm it "
    "thinspace medspace thickspace negthinspace negmedspace enspace space mathstrut strut "
    "allowbreak nobreak relax protect ensuremath mathord mathbin mathrel boxed smash , ; : ! >"
) | {"\\ ", "\\\n", "\\/", "~", "$"}
# Their first argument says nothing about the value.
IGNORED_WITH_ARGUMENT = commands(
    "label tag hspace vspace mspace phantom hphantom vphantom color textcolor stackrel overset "
    "underset"
)
WIDE_SPACES = commands("quad qquad hfill")
SIZES = commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}

SYNONYMS = _spellings(
    {
        "-": "− – ‐ ‑ ‒ —",
        "*": r"∗ ⋆ ★ \ast \star",
        r"\cdot": r"· ⋅ ∙ • × \times \cdotp",
        "/": r"÷ ∕ ⁄ \div \slash",
        "'": r"′ ’ ʹ \prime",
        "=": r"== := ≔ ≡ ≜ \equiv \coloneqq \triangleq",
        "!=": r"≠ \ne \neq \not=",
        "<": r"\lt \ngeq",
        ">": r"\gt \nleq",
        "<=": r"≤ ⩽ ≦ \le \leq \leqslant \leqq \ngtr \not>",
        ">=": r"≥ ⩾ ≧ \ge \geq \geqslant \geqq \nless \not<",
        r"\left": r"\mleft",
        r"\right": r"\mright",
        r"\land": r"∧ && \wedge",
        r"\lor": r"∨ \vee",
        r"\neg": r"¬ \lnot",
        r"\implies": r"⇒ ⟹ => ==> \Rightarrow \Longrightarrow",
        r"\impliedby": r"⇐ ⟸ \Leftarrow \Longleftarrow",
        r"\iff": r"⇔ ⟺ ↔ <=> <-> \Leftrightarrow \Longleftrightarrow \leftrightarrow",
        r"\to": r"→ -> \rightarrow \longrightarrow",
        r"\in": "∈",
        r"\infty": "∞",
        r"\partial": "∂",
        r"\sum": "∑",
        r"\prod": "∏",
        r"\int": "∫",
        r"\pm": "±",
        r"\approx": "≈",
        r"\dots": r"… ⋯ ... \ldots \cdots \dotsb \dotsc",
        r"\dagger": r"† \dag",
        r"\ell": "ℓ",
        r"\mu": "µ",
        r"\Delta": "∆",
        r"\vartheta": "ϑ",
        r"\varsigma": "ς",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
        r"\binom": r"\dbinom \tbinom",
        r"\tilde": r"\widetilde",
        r"\hat": r"\widehat",
        r"\bar": r"\overline",
        r"\mathbf": r"\boldsymbol \bm \textbf \pmb",
        r"\mathcal": r"\mathscr",
        "(": r"\lparen",
        ")": r"\rparen",
        "[": r"\lbrack",
        "]": r"\rbrack",
        r"\{": r"\lbrace",
        r"\}": r"\rbrace",
        "|": r"∣ \vert",
        r"\lfloor": "⌊",
        r"\rfloor": "⌋",
        r"\lceil": "⌈",
        r"\rceil": "⌉",
        "\\\\": r"\cr \newline",
    }
)
for _letter in GREEK - commands("ell hbar"):
    if not _letter.startswith(r"\var"):
        _case = "CAPITAL" if _letter[1].isupper() else "SMALL"
        _word = _letter[1:].upper().replace("LAMBDA", "LAMDA")
        SYNONYMS[unicodedata.lookup(f"GREEK {_case} LETTER {_word}")] = _letter
        SYNONYMS[(r"\var" if _case == "CAPITAL" else r"\up") + _letter[1:]] = _letter

COMBINING_ACCENTS = {
    "\u0302": r"\hat",
    "\u0303": r"\tilde",
    "\u0304": r"\bar",
    "\u0305": r"\bar",
    "\u0307": r"\dot",
    "\u0308": r"\ddot",
    "\u20d7": r"\vec",
}

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
# Each built-in function under its usual name, which is SymPy's where SymPy has it.
FUNCTIONS = _spellings(
    {
        "log": "log ln",
        "Abs": "abs Abs",
        "Min": "min Min",
        "Max": "max Max",
        "sign": "sign sgn",
        "ceiling": "ceil ceiling",
        "gamma": "gamma Gamma",
        "trace": "trace tr Tr",
        "piecewise": "piecewise Piecewise",
        "product": "product prod",
        "LambertW": "lambertw LambertW",
        "binomial": "binomial binom",
        "atan2": "atan2 arctan2",
        **{f"a{name}": f"a{name} arc{name}" for name in _CIRCULAR},
        **{f"a{name}h": f"a{name}h ar{name}h arc{name}h" for name in _CIRCULAR},
    }
) | {
    name: name
    for name in (  # noqa: SIM905
        "sqrt cbrt exp log2 log10 sin cos tan cot sec csc sinh cosh tanh coth sech csch floor "
        "factorial round erf erfc polygamma det diff sum integrate limit"
    ).split()
}
LATEX_FUNCTIONS = commands(
    "exp ln log sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh coth min max det"
)
# These are read too, though they are commands only with a package or a macro.
FUNCTION_COMMANDS = LATEX_FUNCTIONS | commands(
    "sech csch arccot arcsec arccsc arcsinh arccosh arctanh arsinh arcosh artanh"
)
