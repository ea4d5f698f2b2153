"""Text headers: 40 cards of 80 characters, in EBCDIC or ASCII."""

import re
import textwrap
from dataclasses import dataclass
from typing import Self

from vspsep_cli.survey.history import History, Processing

TEXT_SIZE = 3200
_CARD = 80
_MARGIN = 4  # "C 1 "
_EBCDIC, _ASCII = "cp037", "latin-1"
_BLANK = re.compile(r"[Cc]? ?\d{0,2}")
_OUR_STEP = re.compile(r"C[ \d]\d vspsep \d+\.\d+")
_RUN_ON = re.compile(r"C[ \d]\d   [^\sA-Z]")


@dataclass(frozen=True)
class TextHeader:
    raw: bytes

    @classmethod
    def blank(cls, encoding: str = _EBCDIC) -> Self:
        return cls("".join(f"C{number:2d}".ljust(_CARD) for number in range(1, 41)).encode(encoding))

    @property
    def encoding(self) -> str:
        return max((_EBCDIC, _ASCII), key=lambda encoding: _plain_characters(self.raw.decode(encoding)))

    @property
    def encoding_name(self) -> str:
        return "EBCDIC" if self.encoding == _EBCDIC else "ASCII"

    @property
    def cards(self) -> list[str]:
        text = "".join(letter if letter.isprintable() else " " for letter in self.raw.decode(self.encoding))
        return [text[first : first + _CARD].rstrip() for first in range(0, TEXT_SIZE, _CARD)]

    @property
    def written_cards(self) -> list[str]:
        return [card for card in self.cards if not _BLANK.fullmatch(card)]

    @property
    def is_text(self) -> bool:
        """Whether it begins as text does, which a trace header never would."""
        beginning = self.raw[:16]
        return any(
            beginning.decode(encoding).replace("\n", "").replace("\r", "").isprintable()
            for encoding in (_EBCDIC, _ASCII)
        )

    @property
    def is_ours(self) -> bool:
        return any(_OUR_STEP.match(card) for card in self.cards)

    @property
    def ends_text(self) -> bool:
        """Whether this is the stanza that closes the extended text headers."""
        return "seg:endtext" in "".join(self.cards).lower().replace(" ", "")

    def with_step(self, step: str) -> Self | None:
        """The step on the first blank card, running on to the next ones if it must; None if no card is blank."""
        blanks = [number for number, card in enumerate(self.cards) if _BLANK.fullmatch(card)]
        if not blanks:
            return None
        plain = "".join(letter if " " <= letter <= "~" else "?" for letter in step)
        lines = textwrap.wrap(
            plain, _CARD - _MARGIN, subsequent_indent="  ", break_on_hyphens=False, max_lines=len(blanks)
        )
        raw = bytearray(self.raw)
        for number, line in zip(blanks, lines, strict=False):
            card = f"C{number + 1:2d} {line}".ljust(_CARD)
            raw[number * _CARD : (number + 1) * _CARD] = card.encode(self.encoding)
        return type(self)(bytes(raw))


def history_of(texts: tuple[TextHeader, ...]) -> History:
    """The steps that `with_history` wrote. A step's later cards are indented, and need not follow it directly."""
    lines: list[str] = []
    for card in (card for text in texts for card in text.cards):
        if _OUR_STEP.match(card):
            lines.append(card[_MARGIN:])
        elif lines and _RUN_ON.match(card):
            lines[-1] += card[_MARGIN:]
    return tuple(map(Processing.parsed, lines))


def with_history(texts: tuple[TextHeader, ...], step: str) -> tuple[TextHeader, ...]:
    """A file's text headers, the main one first, with a processing step added."""
    for index, text in enumerate(texts):
        if (index == 0 or text.is_ours) and (changed := text.with_step(step)):
            return (*texts[:index], changed, *texts[index + 1 :])
    end = len(texts) - (len(texts) > 1 and texts[-1].ends_text)
    return (*texts[:end], *with_history((TextHeader.blank(texts[0].encoding),), step), *texts[end:])


def _plain_characters(text: str) -> int:
    return len(re.findall(r"[A-Za-z0-9 \r\n.,:;=()/_*-]", text))
