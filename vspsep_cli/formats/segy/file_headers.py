"""A file's text and binary headers, and the processing history that they hold.

A step goes on the first blank cards, where any program shows it. Once they run out, later steps are packed away.
The binary header lists the cards that hold steps, so that none of the contractor's is taken for one.
"""

import re
import textwrap
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self
from urllib.parse import quote, unquote

from vspsep_cli.diagnostics import warn
from vspsep_cli.formats.segy import packing
from vspsep_cli.formats.segy.binary import BinaryHeader
from vspsep_cli.formats.segy.text import CARD_SIZE, TextHeader, margin
from vspsep_cli.survey.history import PROGRAM, History, Processing

_STEP_CARDS = 3533, 3540  # of the binary header: the signature, and a bit for each card
_SIGNATURE = b"vsp"
_MARGIN = len(margin(0))
_WIDTH = CARD_SIZE - _MARGIN
_INDENT = "  "
_STEP = re.compile(rf"C[ \d]\d {PROGRAM} \d+\.\d+")
_RUN_ON = re.compile(rf"C[ \d]\d {_INDENT}\S")
_FLAG = re.compile(r" (-[oc]|--[a-z][a-z\d-]*)( |$)")
_UNESCAPED = "".join(map(chr, range(32, 127))).replace("%", "")


@dataclass(frozen=True)
class FileHeaders:
    """As they are with nothing packed into them. `texts` has the main header first, and is empty for Seismic Unix.

    step_cards: the cards of the main text header that hold steps.
    overflow:   the steps that came after those.
    damaged:    there were such steps, but they cannot be read back.
    """

    texts: tuple[TextHeader, ...] = ()
    binary: BinaryHeader = field(default_factory=BinaryHeader)
    step_cards: tuple[int, ...] = ()
    overflow: History = ()
    damaged: bool = False

    @classmethod
    def read(cls, texts: tuple[TextHeader, ...], binary: BinaryHeader) -> Self:
        listing = bytes(binary.span(*_STEP_CARDS))
        if not listing.startswith(_SIGNATURE):
            return cls(texts, binary, _likely_step_cards(texts[0]))
        try:
            message, main, binary = packing.unpacked(texts[0], binary)
            overflow, damaged = tuple(map(_parsed, message.splitlines())), False
        except ValueError:
            main, overflow, damaged = texts[0], (), True
        listed = tuple(packing.numbers_in(listing.removeprefix(_SIGNATURE)))
        unmoved = all(_STEP.match(main.cards[number]) or _RUN_ON.match(main.cards[number]) for number in listed)
        return cls((main, *texts[1:]), binary, listed if unmoved else _likely_step_cards(main), overflow, damaged)

    @property
    def are_ours(self) -> bool:
        return bytes(self.binary.span(*_STEP_CARDS)).startswith(_SIGNATURE) or bool(self.history)

    @cached_property
    def history(self) -> History:
        on_main = _steps_on(self.texts[0], self.step_cards) if self.texts else ()
        return *on_main, *self._on_extended_texts, *self.overflow

    @property
    def _on_extended_texts(self) -> History:
        """Where the first release put steps once the main header was full."""
        return tuple(step for text in self.texts[1:] for step in _steps_on(text, _likely_step_cards(text)))

    def inherited(self) -> Self:
        """What an output starts from."""
        return replace(self, texts=self.texts or (TextHeader.of(),), binary=self.binary.inherited())

    def with_step(self, step: Processing) -> Self:
        main, *extended = self.texts
        blanks = [number for number in main.blank_numbers if number > max(self.step_cards, default=-1)]
        lines = textwrap.wrap(
            _spelled(step), _WIDTH, subsequent_indent=_INDENT, break_on_hyphens=False, break_long_words=False
        )
        if self.overflow or self._on_extended_texts or len(lines) > len(blanks) or max(map(len, lines)) > _WIDTH:
            return replace(self, overflow=(*self.overflow, step))
        cards = {number: margin(number) + line for number, line in zip(blanks, lines, strict=False)}
        return replace(self, texts=(main.with_cards(cards), *extended), step_cards=(*self.step_cards, *cards))

    def stored(self) -> tuple[tuple[TextHeader, ...], BinaryHeader]:
        """The inverse of `read`."""
        main, binary = self._with_overflow() if self.overflow else (self.texts[0], BinaryHeader(bytes(self.binary.raw)))
        binary.span(*_STEP_CARDS)[:] = _SIGNATURE + packing.bits_of(list(self.step_cards))
        return (main, *self.texts[1:]), binary

    def _with_overflow(self) -> tuple[TextHeader, BinaryHeader]:
        """When even folding the cards leaves too little room, the oldest packed steps give way."""
        for lost in range(len(self.overflow)):
            if fitted := packing.packed("\n".join(map(_spelled, self.overflow[lost:])), self.texts[0], self.binary):
                main, binary, folded = fitted
                break
        else:
            main, binary, folded, lost = self.texts[0], BinaryHeader(bytes(self.binary.raw)), 0, len(self.overflow)
        if lost:
            warn(f"the file headers are full, so the history loses {lost} step(s)")
        if folded:
            warn(
                "the text header has no blank space left for the history, so its last cards are compressed; "
                "`vspsep info` shows them whole, but other programs will not"
            )
        return main, binary


def _spelled(step: Processing) -> str:
    """In ASCII, with any other character of a file's name escaped as in a web address."""
    return quote(str(step), _UNESCAPED, errors="surrogateescape")


def _parsed(line: str) -> Processing:
    return Processing.parsed(unquote(line, errors="surrogateescape"))


def _steps_on(text: TextHeader, numbers: tuple[int, ...]) -> History:
    lines: list[str] = []
    for card in (text.cards[number] for number in numbers):
        if _STEP.match(card):
            lines.append(card[_MARGIN:])
        elif lines:
            lines[-1] += card[_MARGIN:]
    return tuple(map(_parsed, lines))


def _likely_step_cards(text: TextHeader) -> tuple[int, ...]:
    """For a header with no list of them, as the first release wrote and as other programs leave.

    A step's later card is indented, holds a flag, and starts with a word that the card before had no room for.
    """
    numbers: list[int] = []
    for number, card in enumerate(text.cards):
        if _STEP.match(card):
            numbers.append(number)
        elif numbers and _RUN_ON.match(card) and _FLAG.search(card):
            first_word = card[_MARGIN:].split()[0]
            if len(text.cards[numbers[-1]]) + 1 + len(first_word) > CARD_SIZE:
                numbers.append(number)
    return tuple(numbers)
