"""What the mathematical commands of common packages stand for, written as macros."""

from derivata.sources.manuscript.readers.tokens import Stream, Token, text_of, tokenise

# These mean the same wherever they are found, so they need no \usepackage: a class file or a
# preamble that is not at hand may have loaded it. An author's own definition replaces them.
CUSTOMARY = r"""
    \def\dd{\mathrm{d}} \let\d\dd \let\dif\dd \let\ud\dd \let\rmd\dd \def\dv{} \def\pdv{}
    \def\tr{\operatorname{tr}} \let\Tr\tr \def\sgn{\operatorname{sgn}} \def\erf{\operatorname{erf}}
    \def\Var{\operatorname{Var}} \def\Cov{\operatorname{Cov}} \def\num#1{#1}
    \def\numberthis{\addtocounter{equation}{1}\tag{\theequation}}
    \derivatasized{\abs}{\left|#1\right|} \derivatasized{\norm}{\left\|#1\right\|}
    \newcommand{\od}[3][]{\frac{\mathrm{d}^{#1} #2}{\mathrm{d} #3^{#1}}}
    \newcommand{\pd}[3][]{\frac{\partial^{#1} #2}{\partial #3^{#1}}}
    \def\substack#1{#1} \def\bigO{\mathcal{O}} \def\eqdef{\coloneqq} \def\defeq{\coloneqq}
    \def\texorpdfstring#1#2{#1} \def\mathchoice#1#2#3#4{#1}
    \def\pmatrix#1{\begin{pmatrix}#1\end{pmatrix}} \def\cases#1{\begin{cases}#1\end{cases}}
    \def\matrix#1{\begin{matrix}#1\end{matrix}} \def\eqalign#1{\begin{aligned}#1\end{aligned}}
    \def\eqalignno#1{\begin{aligned}#1\end{aligned}} \let\displaylines\eqalign
    \def\bye{\end{document}} \def\tenrm{\rm} \let\sevenrm\tenrm \let\fiverm\tenrm \def\tenbf{\bf}
    \let\sevenbf\tenbf \def\tenit{\it}
    \def\beq{\begin{equation}} \def\eeq{\end{equation}}
    \def\bea{\begin{eqnarray}} \def\eea{\end{eqnarray}}
    \def\splitfrac#1#2{#1 #2} \let\splitdfrac\splitfrac
"""

_DERIVATIVES = r"\let\diff\od \let\diffp\pd"
PACKAGES = {
    "physics": r"""
        \def\qty{} \def\quantity{} \def\derivative{\dv} \def\order#1{\mathcal{O}(#1)}
        \derivatasized{\pqty}{\left(#1\right)} \derivatasized{\bqty}{\left[#1\right]}
        \derivatasized{\Bqty}{\left\{#1\right\}} \derivatasized{\vqty}{\left|#1\right|}
        \derivatasized{\eval}{\left.#1\right|} \derivatasized{\expval}{\langle #1\rangle}
        \let\ev\expval \derivatasized{\vb}{\mathbf{#1}} \derivatasized{\va}{\vec{#1}}
        \def\pmqty#1{\begin{pmatrix}#1\end{pmatrix}} \def\bmqty#1{\begin{bmatrix}#1\end{bmatrix}}
        \def\vmqty#1{\begin{vmatrix}#1\end{vmatrix}} \def\flatfrac#1#2{\frac{#1}{#2}}
        \derivatasized{\qq}{\quad\text{#1}\quad} \def\qc{,\quad} \def\qand{\qq{and}}
        \def\qor{\qq{or}} \def\qif{\qq{if}} \def\qfor{\qq{for}} \def\qotherwise{\qq{otherwise}}""",
    "commath": r"""
        \let\dod\od \let\tod\od \let\dpd\pd \let\tpd\pd \let\envert\abs \let\enVert\norm
        \newcommand{\md}[6]{\frac{\partial^{#2} #1}{\partial #3^{#4} \partial #5^{#6}}}
        \let\dmd\md \let\tmd\md \newcommand{\sVert}[1][]{|}
        \derivatasized{\del}{\left(#1\right)} \derivatasized{\sbr}{\left[#1\right]}
        \derivatasized{\cbr}{\left\{#1\right\}} \derivatasized{\eval}{\left.#1\right|}
        \let\intoo\del \let\intcc\sbr \let\set\cbr
        \derivatasized{\intoc}{\left(#1\right]} \derivatasized{\intco}{\left[#1\right)}""",
    "esdiff": _DERIVATIVES,
    "diffcoeff": _DERIVATIVES,
    "derivative": r"\let\odv\od \def\odif#1{\mathrm{d}#1}",
    "braket": r"\def\braket#1{\langle #1\rangle} \let\Braket\braket",
    "siunitx": r"\newcommand{\num}[2][]{#2}",
    # What is struck out, or noted in the margin, is no part of the text.
    "changes": r"""
        \newcommand{\added}[2][]{#2} \newcommand{\deleted}[2][]{}
        \newcommand{\replaced}[3][]{#2} \newcommand{\comment}[2][]{}""",
    "soul": r"\def\st#1{} \def\hl#1{#1}",
    "todonotes": r"\newcommand{\todo}[2][]{}",
    "ulem": r"\def\sout#1{} \def\xout#1{}",
}


def derivative(call: Token, stream: Stream) -> list[Token]:
    """Take the arguments of physics' \\dv or \\pdv, which has one to three, and expand it."""
    stream.take("*")
    order = text_of(stream.optional() or [])
    parts = [text_of(stream.argument())]
    while len(parts) < (3 if call.text == r"\pdv" else 2) and stream.touches("{".__eq__):
        parts.append(text_of(stream.argument()))
    of, *variables = parts if len(parts) > 1 else ["", *parts]
    sign = r"\partial " if call.text == r"\pdv" else r"\mathrm{d}"
    raised = f"^{{{order}}}" if order else ""
    top = "^2" if len(variables) == 2 else raised
    bottom = " ".join(f"{sign}{variable}{raised}" for variable in variables)
    tokens = tokenise(rf"\frac{{{sign}{top} {of}}}{{{bottom}}}", "")
    return [Token(token.text, call.place, depth=call.depth + 1) for token in tokens]
