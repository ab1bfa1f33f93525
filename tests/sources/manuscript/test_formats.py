"""Each format gives its formulas, with their places, labels and numbers, and loses none."""

import io
import json
import subprocess
import tarfile
import textwrap
import zipfile
from gzip import compress

import pytest

from derivata.errors import InputError
from derivata.sources import load_source
from derivata.sources.manuscript.readers import archives, read_document
from derivata.sources.manuscript.readers.document import Formula, Reference
from derivata.sources.manuscript.readers.tokens import text_of

MAIN = "\\documentclass{article}\n\\begin{document}\n%s\n\\end{document}\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write files into the current folder, and return the first one's path."""
    monkeypatch.chdir(tmp_path)

    def write_files(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return (tmp_path / next(iter(files))).relative_to(tmp_path)

    return write_files


def formulas(path):
    return [part for part in read_document(path).parts() if isinstance(part, Formula)]


def spelled(formula):
    return formula.flaw or ";".join(text_of(row.tokens) for row in formula.rows).replace(" ", "")


def found(path):
    return [(formula.place.line, spelled(formula)) for formula in formulas(path)]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("(a) One case:\n\n    $$a=b$$\n\n(b) No more.", 3),
        ("a. One\n\n   i. Two\n\n      $$a=b$$", 5),
        ("(iii) One\n\n    $$a=b$$", 3),
        ("(@) $$a=b$$", 1),
        ("(a)\xa0One\n\n\xa0\xa0  $$a=b$$", 3),
        ("(1) One\n(2) Two\n\n    $$a=b$$", 4),
        ("Term\n\n:   Meaning\n\n    $$a=b$$", 5),
        ("Text.[^n]\n\n[^n]: A note.\n\n    $$a=b$$", 5),
        ("[^n]: $$a=b$$", 1),
        ("Text.^[A note, $$a=b$$.]", 1),
        ("---\ntitle: T\nabstract: |\n  We show\n  $$a=b$$\n---", 5),
        ("---\nabstract: >\n  We show\n  that $$a=b$$\n---", 4),
        ("---\nabstract: 'We show $$a=b$$'\n---", 2),
        ("---\ntitle: a: b: [\nabstract: $$a=b$$\n---", 3),
        ("<div>\n$$a=b$$\n</div>", 2),
        ("::: {#thm-one}\n::: inner\n$$a=b$$\n:::\n:::", 3),
        ("| x | y |\n|---|---|\n| 1 | 2 | $$a=b$$ |", 3),
        ("![The case $$a=b$$](f.png)", 1),
        ("# The case $$a=b$$", 1),
        ("```{r}\nx$y\n\n$$a=b$$", 4),
        ("```{r, echo=FALSE}\nx$y <- z$$\n```\n$$a=b$$", 4),
        ("```{theorem, label='one'}\n$$a=b$$\n```", 2),
        ("```{math}\n:label: one\n\na=b\n```", 1),
        (":::{math}\na=b\n:::", 1),
        ("````{note}\n```{code-cell}\n$$c$$\n```\n```{math}\na=b\n```\n````", 5),
        ("```{=latex}\n\\[a=b\\]\n```", 2),
        ("<!-- $$c$$\n\n```\n-->\n$$a=b$$", 5),
        ("<script>\nx = ['$$', '$$']\n\n</script>\n\n$$a=b$$", 6),
        ("Text \\\\[a=b\\\\]", 1),
        ("$$\n\na\n=\nb\n\n$$", 1),
        ("\\newcommand{\\f}{a} $$\\f=b$$", 1),
        ("---\nheader-includes:\n  - \\newcommand{\\f}{a}\n---\n$$\\f=b$$", 5),
        ("---\nmath:\n  '\\f': '#1'\n---\n$$\\f{a}=b$$", 5),
    ],
)
def test_a_display_is_found_wherever_markdown_allows_one(write, text, line):
    assert found(write({"paper.md": text + "\n"})) == [(line, "a=b")]


@pytest.mark.parametrize("sign", [">", "+", "-", "*", "#", "1.", ":"])
@pytest.mark.parametrize("margin", ["", "> ", "  "])
def test_a_line_of_a_display_may_begin_with_a_sign(write, sign, margin):
    lines = ["$$", "a", f"{sign} b", "$$"]
    text = "- item\n" * (margin == "  ") or "\n"
    [formula] = formulas(write({"p.md": text + "".join(f"{margin}{line}\n" for line in lines)}))
    assert spelled(formula) == f"a{sign}b"
    assert [token.place.line for token in formula.rows[0].tokens if token.text in "ab"] == [3, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Text\n\n    $$c=d$$", "indented as a block of code"),
        ("$$c=d\n\nThe next sentence.", "never closed"),
        ("\\begin{align} c=d", "never closed"),
        ("{{< include absent.qmd >}}", "not in the folder"),
        ("```{r child='absent.Rmd'}\n```", "not in the folder"),
    ],
)
def test_what_cannot_be_read_is_counted(write, text, cause):
    lost, kept = formulas(write({"paper.qmd": f"{text}\n\n$$a=b$$\n"}))
    assert lost.displayed and cause in lost.flaw
    assert spelled(kept) == "a=b"


def test_references_in_every_dialect(write):
    text = r"\eqref{a} \ref{b} \@ref(eq:c) @eq-d, [-@eq:e]. {eq}`f` [](#g) x@eq-mail `@eq-code`"
    parts = read_document(write({"paper.md": text})).parts()
    labels = [part.label for part in parts if isinstance(part, Reference)]
    assert labels == ["a", "b", "eq:c", "eq-d", "eq:e", "f", "g"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("$$a$$ {#eq-x}\n\n$$b$$\n\n$$c$$ {#eq-y}", [("eq-x", "1"), (None,), ("eq-y", "2")]),
        ("$$a$$ (growth)\n\n$$b$$ (7)", [("growth", None), ("7",)]),
        ("```{math}\n:label: x\na\n```", [("x", None)]),
        ("\\begin{equation} a (\\#eq:x) \\end{equation}", [("eq:x", None)]),
        (
            "---\noutput: pdf_document\n---\n$$\\begin{align} a \\\\ b \\label{y} \\end{align}$$",
            [("1",), ("y", "2")],
        ),
    ],
)
def test_labels_and_the_numbers_that_can_be_known(write, text, rows):
    read = formulas(write({"paper.Rmd": text}))
    assert [(*row.labels, row.number) for formula in read for row in formula.rows] == rows


@pytest.mark.parametrize(
    "text",
    [
        "![With $a=b$.](f.png)",
        "x | y\n--|--\n$a=b$ | 1",
        "  x      y\n-----  -----\n$a=b$  1",
        "(ref:cap) With $a=b$.",
        "::: {#fig-one}\nWith $a=b$.\n:::",
        "```{figure} f.png\nWith $a=b$.\n```",
        "\\begin{figure}\\caption{With $a=b$.}\\end{figure}",
    ],
)
def test_captions_and_tables_are_asides(write, text):
    read = formulas(write({"paper.md": f"{text}\n\nAnd $c=d$.\n"}))
    assert [(spelled(each), each.aside) for each in read] == [("a=b", True), ("c=d", False)]


def test_a_value_from_code_is_not_guessed(write):
    paper = load_source(write({"paper.Rmd": "$$y = 1 + 1 = `r f(x$n)`$$"}))
    assert not paper.claims
    assert "computed by code" in paper.displayed[0].reason


def test_sweave(write):
    text = "<<one, echo=FALSE>>=\nx$y <- '$$c$$'\n@\n\\[a=b\\]\n<<child='part.Rnw'>>=\n@\n"
    path = write({"paper.Rnw": MAIN % text, "part.Rnw": "<<>>=\nx$z\n@\n$c=d$"})
    assert found(path) == [(6, "a=b"), (4, "c=d")]


def test_a_notebook_gives_the_cell_and_the_line_of_the_file(write):
    cells = [
        {"cell_type": "markdown", "source": ["$\\newcommand{\\f}{a}$"]},
        {"cell_type": "code", "source": ["'$$c$$'"], "outputs": []},
        {"cell_type": "markdown", "source": ["Text\n", "$$\n", "\\f=b\n", "$$"]},
        {"cell_type": "markdown", "source": "Text\n\n$c=d$"},
    ]
    text = json.dumps({"cells": cells}, indent=1)
    display, inline = formulas(write({"paper.ipynb": text}))
    lines = text.split("\n")
    assert (spelled(display), display.place.cell, inline.place.cell) == ("a=b", 3, 4)
    [sign] = [token for token in display.rows[0].tokens if token.text == "="]
    assert "f=b" in lines[sign.place.line - 1]
    assert "c=d" in lines[inline.place.line - 1]


@pytest.mark.parametrize(
    "text", ["{", "[]", '{"cells": [1]}', '{"cells": [{"cell_type": "markdown", "source": 1}]}']
)
def test_what_is_no_notebook_is_refused(write, text):
    with pytest.raises(InputError, match=r"not a notebook|not text"):
        read_document(write({"paper.ipynb": text}))


@pytest.fixture
def word(write, require):
    def converted(markdown):
        source = write({"source.md": markdown})
        subprocess.run([require("pandoc"), source, "-o", "paper.docx"], check=True)
        return source.with_name("paper.docx")

    return converted


def test_word_gives_the_equation_and_the_words_before_it(word):
    path = word(
        "# Model\n\nIf we now expand the square, we find that\n\n$(a+b)^2 = a^2 + b^2$ (3)\n\n"
        "| | |\n|-|-|\n| $$c = d$$ | (4a) |\n\nand so^[With $e$.] $$f = g \\quad (5)$$\n"
    )
    read = formulas(path)
    assert [(each.displayed, each.rows[0].number) for each in read] == [
        (True, "3"),
        (True, "4a"),
        (False, None),
        (True, "5"),
    ]
    assert str(read[0].place) == 'paper.docx, after "expand the square, we find that"'
    assert [spelled(each) for each in read[1:]] == ["c=d", "e", "f=g"]


def test_word_s_old_equation_objects_are_counted(word):
    path = word("$$a = b$$")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("new.docx", "w") as new:
        for name in old.namelist():
            thing = (
                b'<w:p><w:r><w:object><o:OLEObject ProgID="Equation.DSMT4"/></w:object></w:r></w:p>'
            )
            new.writestr(name, old.read(name).replace(b"<w:sectPr", thing + b"<w:sectPr", 1))
    kept, lost = formulas(path.with_name("new.docx"))
    assert spelled(kept) == "a=b"
    assert "MathType" in lost.flaw


def test_word_s_own_ways_with_lines_numbers_and_signs(word):
    def run(text):
        return f"<m:r><m:t>{text}</m:t></m:r>"

    field = "<w:fldSimple w:instr='SEQ Equation'><w:r><w:t>(8)</w:t></w:r></w:fldSimple>"
    integral = (
        f"<m:nary><m:sub>{run(0)}</m:sub><m:sup>{run(1)}</m:sup><m:e>{run('xⅆx')}</m:e></m:nary>"
    )
    displays = [
        f"<m:oMath><m:eqArr><m:e>{run('a&amp;=b∙c#(1)')}</m:e></m:eqArr></m:oMath>",
        f"<m:oMathPara><m:oMath>{run('u=v')}</m:oMath><m:oMath>{run('=w')}</m:oMath></m:oMathPara>",
        f"<m:oMath>{run('y=')}{integral}</m:oMath>{field}",
    ]
    path, body = word("Text"), "".join(f"<w:p>{each}</w:p>" for each in displays).encode()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("new.docx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<w:body>", b"<w:body>" + body))
    assert [(spelled(f), f.rows[0].number) for f in formulas(path.with_name("new.docx"))] == [
        (r"a&=b\cdotc", "1"),
        (r"u=v\\=w", None),
        (r"y=\int_{0}^{1}x\mathrm{d}x", "8"),
    ]


def test_word_without_pandoc_says_how_to_get_it(word, monkeypatch):
    path = word("$$a = b$$")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="install pandoc"):
        read_document(path)


def test_a_pdf_gets_advice():
    with pytest.raises(InputError, match=r"its source.*Markdown"):
        load_source("paper.pdf")


PROJECT = {
    "p/response.tex": MAIN % "$x$",
    "p/smith.tex": MAIN % "\\input{parts/one}",
    "p/parts/one.tex": "\n\\[a=b\\]",
    "p/figure.tex": "\\documentclass{standalone} $y$",
    "p/reports/paper.tex": "% Generated by Derivata\n" + MAIN % "$w$",
    "p/README.md": "$$z$$",
}


def packed(name, files):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w") as archive:
            for member, text in files.items():
                archive.writestr(member, text)
        return name
    with tarfile.open(name, "w:gz") as archive:
        for member, text in files.items():
            info = tarfile.TarInfo(member)
            info.size = len(text)
            archive.addfile(info, io.BytesIO(text.encode()))
    return name


@pytest.mark.parametrize("name", ["p", "p.zip", "p.tar.gz"])
def test_the_main_file_of_a_folder_or_an_archive(write, name):
    path = write(PROJECT).parent.with_name(name if name == "p" else packed(name, PROJECT))
    document = read_document(path)
    inside = "p" if name == "p" else f"{name}/p"
    assert [str(each.place) for each in formulas(path)] == [f"{inside}/parts/one.tex:2"]
    assert document.name == "p"
    assert document.notes == (
        f"The main file is taken to be {inside}/smith.tex. Not read: {inside}/response.tex.",
    )


def test_one_zipped_file_as_arxiv_serves_it(tmp_path):
    (tmp_path / "p.gz").write_bytes(compress((MAIN % "$a=b$").encode()))
    assert found(tmp_path / "p.gz") == [(3, "a=b")]


def test_two_main_files_are_not_guessed_between(write):
    path = write({"p/a.tex": MAIN % "$a$", "p/b.tex": MAIN % "$b$"})
    with pytest.raises(InputError, match=r"a\.tex, b\.tex; name one"):
        read_document(path.parent)


@pytest.mark.parametrize("name", ["p.zip", "p.tgz"])
def test_nothing_is_unpacked_outside_the_temporary_folder(write, tmp_path, monkeypatch, name):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    files = {"main.tex": MAIN % "$a$", "../../up.tex": "$b$", f"{tmp_path}/whole.tex": "$c$"}
    document = read_document(tmp_path / packed(name, files))
    assert sum("was left out" in note for note in document.notes) == 2
    assert sorted(path.name for path in tmp_path.rglob("*")) == [name, "temporary"]


@pytest.mark.parametrize("limit", ["MOST_MEMBERS", "LARGEST", "LARGEST_TEXTS"])
def test_an_archive_beyond_a_limit_is_refused(write, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(archives, limit, 3)
    with pytest.raises(InputError, match="at most"):
        read_document(tmp_path / packed("p.zip", PROJECT))


@pytest.mark.parametrize("content", [b"", b"PK\3\4 and no more", b"\x1f\x8b and no more"])
def test_a_damaged_archive_is_refused(tmp_path, content):
    (tmp_path / "p.zip").write_bytes(content)
    with pytest.raises(InputError, match=r"damaged|no manuscript"):
        read_document(tmp_path / "p.zip")


def test_a_chapter_takes_its_macros_and_its_numbers_from_its_book(write):
    book = "\\documentclass{book}\\input{macros}\\begin{document}\\include{ch/a}\\include{ch/b}"
    path = write(
        {
            "ch/b.tex": "\\chapter{B}\\begin{equation}\\f=b\\end{equation}",
            "ch/a.tex": "\\chapter{A}\\begin{equation}c\\end{equation}",
            "book.tex": book,
            "macros.tex": "\\newcommand{\\f}{a}",
            "another.tex": MAIN % "\\newcommand{\\f}{wrong}",
        }
    )
    [formula] = formulas(path)
    assert (str(formula.place), spelled(formula)) == ("ch/b.tex:1", "a=b")
    assert formula.rows[0].number == "2.1"


@pytest.mark.parametrize(
    "book",
    [
        {"_quarto.yml": "book:\n  chapters:\n    - index.Rmd\n    - two.Rmd"},
        {"_toc.yml": "root: index\nchapters:\n- file: two"},
        {"index.Rmd": "---\nsite: bookdown::bookdown_site\n---\n\\def\\f{a} $c$"},
        {
            "index.Rmd": "$c$",
            "_bookdown.yml": "rmd_files: [index.Rmd, two.Rmd]",
            "_output.yml": "bookdown::pdf_book:\n  includes:\n    in_header: preamble.tex",
            "preamble.tex": "\\def\\f{a}",
        },
    ],
)
def test_a_book_in_markdown(write, book):
    path = write({"two.Rmd": "$$\\f=b$$", "index.Rmd": "\\def\\f{a} $c$", **book})
    assert [spelled(each) for each in formulas(path)] == ["a=b"]
    assert [spelled(each) for each in formulas(path.parent)] == ["c", "a=b"]
