"""Text that the cards have no room for, compressed into the spare bytes of the file headers.

Many readers open no file with an extended text header or a trailer, so the 3,600 bytes are all that there is.
The compressed bytes go, in this order and only as far as they must:

1. into bytes 3549 to 3596 of the binary header;
2. into bytes 3301 to 3500, unless the contractor uses them;
3. as base 85, after a `#`, into the blank ends of cards;
4. into the last cards, whose own text is then compressed with the rest ("folded").

Bytes 3541 to 3548 say which of these are in use.
"""

import struct
import zlib
from base64 import b85decode, b85encode

from vspsep_cli.formats.segy.binary import BinaryHeader
from vspsep_cli.formats.segy.text import CARD_COUNT, CARD_SIZE, TextHeader, margin

_DIRECTORY = 3541, 3548
_DIRECTORY_LAYOUT = struct.Struct(">HB5s")  # the compressed length; whether 3301 is used; a bit for each card that is
_OUR_BYTES = 3549, 3596
_CONTRACTORS_BYTES = 3301, 3500
_MARK = "  #"
_NOTICE = "THE CARDS BELOW ARE COMPRESSED. vspsep info SHOWS THEM."
_PADDING = " \0\r\n"
_LONGEST = 1 << 20  # bytes, unpacked; a history is thousands


def packed(message: str, text: TextHeader, binary: BinaryHeader) -> tuple[TextHeader, BinaryHeader, int] | None:
    """Headers that hold the message, and the number of cards that had to be folded. None if nothing makes room."""
    for folded in (0, *range(2, CARD_COUNT + 1)):
        numbers = range(CARD_COUNT - folded, CARD_COUNT)
        emptied = {number: margin(number) + (_NOTICE if number == numbers[0] else "") for number in numbers}
        whole = "".join(text.exact_cards[number] for number in numbers) + message
        data = zlib.compress(bytes([folded]) + whole.encode(), 9)
        if stored := _stored(data, text.with_cards(emptied), BinaryHeader(bytes(binary.raw))):
            return *stored, folded
    return None


def unpacked(text: TextHeader, binary: BinaryHeader) -> tuple[str, TextHeader, BinaryHeader]:
    """The message, and the headers as they were without it. Raises ValueError if they have been changed since."""
    length, shares_bytes, card_bits = _DIRECTORY_LAYOUT.unpack(binary.span(*_DIRECTORY))
    if not length:
        return "", text, binary
    binary = BinaryHeader(bytes(binary.raw))
    spans = [binary.span(*_OUR_BYTES), binary.span(*_CONTRACTORS_BYTES)][: 1 + bool(shares_bytes)]
    parts = {number: text.exact_cards[number].rpartition(_MARK) for number in numbers_in(card_bits)}
    data = b"".join(spans) + b85decode("".join(piece.rstrip() for _, _, piece in parts.values()))
    unpacker = zlib.decompressobj()
    try:
        whole = unpacker.decompress(data[:length], _LONGEST)
    except zlib.error as error:
        raise ValueError(error) from None
    if not (unpacker.eof and whole and whole[0] <= CARD_COUNT):
        raise ValueError("it is not whole")
    folded, message = whole[0], whole[1:].decode()
    cards = {number: before for number, (before, _, _) in parts.items()}
    for number in range(CARD_COUNT - folded, CARD_COUNT):
        cards[number], message = message[:CARD_SIZE], message[CARD_SIZE:]
    for span in (*spans, binary.span(*_DIRECTORY)):
        span[:] = bytes(len(span))
    return message, text.with_cards(cards), binary


def bits_of(numbers: list[int]) -> bytes:
    """A set of cards, in five bytes."""
    return sum(1 << number for number in numbers).to_bytes(CARD_COUNT // 8)


def numbers_in(bits: bytes) -> list[int]:
    return [number for number in range(CARD_COUNT) if int.from_bytes(bits) >> number & 1]


def _stored(data: bytes, text: TextHeader, binary: BinaryHeader) -> tuple[TextHeader, BinaryHeader] | None:
    ours, contractors = binary.span(*_OUR_BYTES), binary.span(*_CONTRACTORS_BYTES)
    shares_bytes = len(data) > len(ours) and not any(contractors)
    rest = data
    for span in (ours, contractors)[: 1 + shares_bytes]:
        span[:], rest = rest[: len(span)].ljust(len(span), b"\0"), rest[len(span) :]
    cards = _in_card_ends(b85encode(rest).decode(), text)
    if cards is None:
        return None
    binary.span(*_DIRECTORY)[:] = _DIRECTORY_LAYOUT.pack(len(data), shares_bytes, bits_of(list(cards)))
    return text.with_cards(cards), binary


def _in_card_ends(letters: str, text: TextHeader) -> dict[int, str] | None:
    """The fewest cards that have room for the letters, with those added at their ends."""
    written = [card.rstrip(_PADDING) for card in text.exact_cards]
    room = [max(CARD_SIZE - len(card) - len(_MARK), 0) for card in written]
    if sum(room) < len(letters):
        return None
    roomiest = sorted(range(CARD_COUNT), key=lambda number: (room[number], number))
    chosen: list[int] = []
    while sum(room[number] for number in chosen) < len(letters):
        chosen.append(roomiest.pop())
    cards = {}
    for number in sorted(chosen):
        piece, letters = letters[: room[number]], letters[room[number] :]
        cards[number] = written[number] + (_MARK + piece).rjust(CARD_SIZE - len(written[number]))
    return cards
