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
IN_SCRIPTS = GREEK | ACCENTS | FONTS | MARKS | commands("infty pm mp to cdot")
IN_SCRIPTS |= set("+-,.;:()[]/|=<>'")

# In a script these are labels. A name has them as words, which need no package to typeset.
LABELS = _spellings(
    {
        "female": r"♀ \venus \female \Venus \Female",
        "male": r"♂ \mars \male \Mars \Male",
        "empty": r"\emptyset \varnothing",
        "up": r"\uparrow",
        "down": r"\downarrow",
        "from": r"\leftarrow",
    }
) | {
    symbol: symbol[1:]
    for symbol in commands(
        "perp parallel odot oplus ominus otimes square blacksquare triangle spadesuit heartsuit "
        "clubsuit diamondsuit checkmark cap cup setminus neg sim"
    )
}

TEXTS = commands("text textrm textit textsf texttt textsc textnormal textup emph mbox hbox")
UPRIGHT = TEXTS | commands("mathrm mathit mathsf mathtt mathnormal operatorname mathop")
# Between these words of a \text stand values, so they are never part of a name.
KEYWORDS = frozenset(
    "and or not implies iff in if for when otherwise else".split()  # noqa: SIM905
)
SPACES = commands(
    "thinspace medspace thickspace negthinspace negmedspace negthickspace enspace enskip space "
    ", ; : ! >"
) | {"\\ ", "\\\n", "\\/", "~"}
WIDE_SPACES = commands("quad qquad hfill")
STYLES = commands(
    "displaystyle textstyle scriptstyle scriptscriptstyle nolimits mathstrut strut allowbreak "
    "nobreak relax protect xspace qedhere qed displaybreak MoveEqLeft tiny scriptsize "
    "footnotesize small normalsize large Large LARGE huge Huge boldmath unboldmath noindent "
    "centering hline nopagebreak allowdisplaybreaks"
)
# These print their argument as it is.
WRAPPERS = commands(
    "ensuremath mathord mathbin mathrel mathopen mathclose mathinner boxed Aboxed smash lefteqn "
    "shoveleft shoveright mathclap mathllap mathrlap mathlarger mathsmaller cramped"
)
IGNORED = SPACES | STYLES | WRAPPERS | commands("limits nonumber notag rm it sf mit") | {"$"}
# These print nothing of their argument in the formula.
HIDDEN = commands(
    "label vspace mspace phantom hphantom vphantom color footnote index noalign marginpar"
)
STACKED = commands("stackrel overset underset")
# Their first argument says nothing about the value.
IGNORED_WITH_ARGUMENT = HIDDEN | STACKED | commands("tag hspace textcolor")
# Environments that only arrange lines.
LAYOUTS = frozenset(
    "aligned alignedat split gathered multlined equation align alignat flalign gather multline "  # noqa: SIM905
    "eqnarray displaymath subequations".split()
)
SIZES = commands("left right middle") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}

# Spellings that print alike, or nearly so. Reports typeset the usual one.
ALIKE = _spellings(
    {
        "-": "− – ‐ ‑ ‒ —",
        "+": "＋",
        "*": r"∗ \ast",
        r"\star": "⋆ ★",
        r"\cdot": r"· ⋅ ∙ • \cdotp \centerdot",
        r"\times": "×",
        r"\div": "÷",
        "/": r"∕ ⁄ \slash",
        "'": "′ ’ ʹ",
        ":": r"∶ \colon \vcentcolon",
        "=": "＝",
        r"\equiv": "≡",
        r"\neq": r"≠ \ne",
        "<": r"\lt",
        ">": r"\gt",
        r"\leq": r"≤ ≦ \le \leqq",
        r"\geq": r"≥ ≧ \ge \geqq",
        r"\leqslant": "⩽",
        r"\geqslant": "⩾",
        r"\approx": r"≈ \thickapprox",
        r"\simeq": "≃",
        r"\cong": "≅",
        r"\sim": r"∼ \thicksim",
        r"\propto": r"∝ \varpropto",
        r"\ll": "≪",
        r"\gg": "≫",
        r"\lesssim": r"≲ \lessapprox",
        r"\gtrsim": r"≳ \gtrapprox",
        r"\left": r"\mleft",
        r"\right": r"\mright",
        r"\wedge": r"∧ \land",
        r"\vee": r"∨ \lor",
        r"\neg": r"¬ \lnot",
        r"\forall": "∀",
        r"\Rightarrow": "⇒",
        r"\Leftarrow": "⇐",
        r"\Leftrightarrow": "⇔",
        r"\Longrightarrow": r"⟹ \implies",
        r"\Longleftarrow": r"⟸ \impliedby",
        r"\Longleftrightarrow": r"⟺ \iff",
        r"\leftrightarrow": "↔",
        r"\to": r"→ \rightarrow",
        r"\longrightarrow": "⟶",
        r"\leftarrow": r"← \gets",
        r"\mapsto": r"↦ \longmapsto",
        r"\uparrow": "↑",
        r"\downarrow": "↓",
        r"\in": "∈",
        r"\notin": "∉",
        r"\infty": "∞",
        r"\partial": "∂",
        r"\nabla": "∇",
        r"\sum": "∑",
        r"\prod": "∏",
        r"\int": "∫",
        r"\pm": "±",
        r"\mp": "∓",
        r"\ldots": r"… \dots \dotsc \dotso",
        r"\cdots": r"⋯ \dotsb \dotsm \dotsi",
        r"\dagger": r"† \dag",
        r"\emptyset": "∅",
        r"\ell": "ℓ",
        r"\mu": "µ",
        r"\Delta": "∆",
        r"\vartheta": "ϑ",
        r"\varsigma": "ς",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
        r"\binom": r"\dbinom \tbinom",
        r"\overline": r"\widebar",
        r"\vec": r"\overrightarrow",
        r"\boldsymbol": r"\bm \pmb \mathbfit \symbf \symbfit",
        r"\mathcal": r"\mathscr \EuScript",
        r"\mathbb": r"\mathds \mathbbm \Bbb",
        "(": r"\lparen",
        ")": r"\rparen",
        "[": r"\lbrack",
        "]": r"\rbrack",
        r"\{": r"\lbrace",
        r"\}": r"\rbrace",
        "|": r"∣ \vert \arrowvert",
        r"\|": r"‖ \Vert \lVert \rVert",
        r"\langle": "⟨ 〈",
        r"\rangle": "⟩ 〉",
        r"\lfloor": "⌊",
        r"\rfloor": "⌋",
        r"\lceil": "⌈",
        r"\rceil": "⌉",
        "\\\\": r"\cr \newline",
    }
)
# Signs that define their left side. As relations they are equations.
DEFINING = frozenset({":=", "≔", "≜"}) | commands("equiv coloneqq coloneq triangleq")
# Spellings that print differently, and mean the same.
_MEANINGS = _spellings(
    {
        "*": r"\star",
        r"\cdot": r"\times",
        "/": r"\div",
        "'": r"\prime",
        "=": "== " + " ".join(DEFINING),
        "!=": r"\neq \not=",
        "<": r"\ngeq",
        ">": r"\nleq",
        "<=": r"\leq \leqslant \ngtr \not>",
        ">=": r"\geq \geqslant \nless \not<",
        r"\land": r"&& \wedge",
        r"\lor": r"\vee",
        r"\implies": r"=> ==> \Rightarrow \Longrightarrow",
        r"\impliedby": r"\Leftarrow \Longleftarrow",
        r"\iff": r"<=> <-> \Leftrightarrow \Longleftrightarrow \leftrightarrow",
        r"\to": r"-> \longrightarrow",
        r"\dots": r"... \ldots \cdots",
        r"\tilde": r"\widetilde",
        r"\hat": r"\widehat",
        r"\bar": r"\overline",
        r"\mathbf": r"\boldsymbol \textbf",
    }
)
SYNONYMS = {other: _MEANINGS.get(usual, usual) for other, usual in ALIKE.items()} | _MEANINGS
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
