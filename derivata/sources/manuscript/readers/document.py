"""What every reader makes of a file: headings, and paragraphs of words, formulas and references."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from derivata.errors import Place
from derivata.model.items import Heading
from derivata.sources.manuscript.readers.tokens import Token


@dataclass(frozen=True)
class Row:
    """What LaTeX gives one number, or could."""

    tokens: tuple[Token, ...] = ()
    labels: tuple[str, ...] = ()
    number: str | None = None
    numbered: bool = False


@dataclass(frozen=True, eq=False)
class Formula:
    """A display, or a piece of mathematics in the text. Two that are typed alike stay apart."""

    place: Place
    # "inline" for a formula in the text, and "unread" for a part of the manuscript, such as a
    # missing include, whose formulas are unknown. That counts as one display, with a flaw.
    environment: str
    rows: tuple[Row, ...]
    aside: bool = False  # In a caption, a table or a figure.
    flaw: str = ""  # Why it cannot be read at all.

    @property
    def displayed(self) -> bool:
        return self.environment != "inline"


@dataclass(frozen=True)
class Reference:
    """A cross-reference by label. A number that is typed out, as (3), stays among the words."""

    label: str


@dataclass(frozen=True)
class Annotation:
    """The sheet statements of a `derivata:` comment, or of a side file."""

    text: str
    place: Place


Part = str | Formula | Reference | Annotation


@dataclass(frozen=True)
class Paragraph:
    """A run of words without their markup, and what stands among them."""

    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Document:
    """A manuscript in reading order, with its includes put in and its macros expanded."""

    blocks: tuple[Heading | Paragraph, ...] = ()
    title: str = ""
    side: Annotation | None = None
    notes: tuple[str, ...] = ()
    name: str = ""  # For the files that are made from it.
    main_file: str = ""  # As places cite it.
    files: tuple[Path, ...] = ()  # All that were read.

    def parts(self) -> Iterator[Heading | Part]:
        """Yield the headings, and the parts of each paragraph."""
        for block in self.blocks:
            yield from block.parts if isinstance(block, Paragraph) else (block,)
