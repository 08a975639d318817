"""From a script's text to cells."""

from __future__ import annotations

import re
import unicodedata

from ._controller import Cell

# RPLCD sends these as their own numbers, at which ROM A00 has a degree sign, a blank and a block.
_AMBIGUOUS = "\xdf\xfe\xff"
# With charmap="A00", RPLCD shows these by a sign of the ROM that looks much the same.
_LOOK_ALIKES = {"⁻¹": 0xE9, "¤": 0xEB, "ˣ": 0xEB, "Ⱡ": 0xED, "ϴ": 0xF2, "x\u0304": 0xF8, "■": 0xFF}
_PIECE = re.compile("|".join([*_LOOK_ALIKES, "."]), re.DOTALL)


def to_cells(text: str, before: str, has_rom_a00: bool, charmap: str) -> list[Cell]:
    """One cell for each character. `before` is what stands in front of the text on the glass."""
    text = unicodedata.normalize("NFC", text)
    around = f"{before[-2:]:>2}{text}  "
    cells: list[Cell] = []
    for piece in _PIECE.finditer(text):
        if has_rom_a00 and charmap == "A00" and piece[0] in _LOOK_ALIKES:
            cells.append(_LOOK_ALIKES[piece[0]])
            continue
        for index, character in enumerate(piece[0], piece.start()):
            is_sign = has_rom_a00 and _stands_for_a_sign(around[index : index + 5])
            is_code = is_sign or character < "\x08" or _is_in_every_rom(character)
            cells.append(ord(character) if is_code else character)
    return cells


def to_text(cells: list[Cell]) -> str:
    """The letters and digits of some cells, with a space for anything else."""
    return "".join(
        cell if isinstance(cell, str) else chr(cell) if cell < 0x7F else " " for cell in cells
    )


def _is_in_every_rom(character: str) -> bool:
    return " " <= character <= "z" and character != "\\"


def _stands_for_a_sign(around: str) -> bool:
    """Whether the third of five characters is an ambiguous one, and no letter of a word."""
    earlier, left, character, right, later = list(around)
    if character not in _AMBIGUOUS:
        return False
    if left.isdigit() or character in (left, right):
        return True
    if character == "ß" and right in "CF" and not later.isalpha():
        return True
    earlier, left, right = (" " if each in _AMBIGUOUS else each for each in (earlier, left, right))
    # Only ß is used among capitals.
    is_among_capitals = character == "ß" and (earlier + left).isalpha()
    return not (left.islower() or right.islower() or is_among_capitals)
