"""Text headers: 40 cards of 80 characters, in EBCDIC or ASCII."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

TEXT_SIZE = 3200
CARD_SIZE = 80
CARD_COUNT = 40
_EBCDIC, _ASCII = "cp037", "latin-1"
_BLANK = re.compile(r"[Cc]? ?\d{0,2}")


@dataclass(frozen=True)
class TextHeader:
    """Cards are numbered from 0."""

    raw: bytes

    @classmethod
    def of(cls, lines: Sequence[str] = ()) -> Self:
        """A card for each line, cut to fit. Half the cards stay blank, for the history."""
        lines = [*lines[: CARD_COUNT // 2], *[""] * CARD_COUNT][:CARD_COUNT]
        cards = ((margin(number) + line).ljust(CARD_SIZE)[:CARD_SIZE] for number, line in enumerate(lines))
        return cls("".join(cards).encode(_EBCDIC, errors="replace"))

    @cached_property
    def encoding(self) -> str:
        return max((_EBCDIC, _ASCII), key=lambda encoding: _plain_characters(self.raw.decode(encoding)))

    @property
    def encoding_name(self) -> str:
        return "EBCDIC" if self.encoding == _EBCDIC else "ASCII"

    @cached_property
    def exact_cards(self) -> list[str]:
        """With every character as it is stored."""
        text = self.raw.decode(self.encoding)
        return [text[first : first + CARD_SIZE] for first in range(0, TEXT_SIZE, CARD_SIZE)]

    @cached_property
    def cards(self) -> list[str]:
        """As they would print."""
        return [
            "".join(letter if letter.isprintable() else " " for letter in card).rstrip() for card in self.exact_cards
        ]

    @property
    def blank_numbers(self) -> list[int]:
        return [number for number, card in enumerate(self.cards) if _BLANK.fullmatch(card)]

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
    def ends_text(self) -> bool:
        """Whether this is the stanza that closes the extended text headers."""
        return "seg:endtext" in "".join(self.exact_cards).lower().replace(" ", "")

    def with_cards(self, cards: Mapping[int, str]) -> Self:
        changed = (cards.get(number, card).ljust(CARD_SIZE) for number, card in enumerate(self.exact_cards))
        return type(self)("".join(changed).encode(self.encoding))


def margin(number: int) -> str:
    """What a card starts with."""
    return f"C{number + 1:2d} "


def _plain_characters(text: str) -> int:
    return len(re.findall(r"[A-Za-z0-9 \r\n.,:;=()/_*-]", text))
