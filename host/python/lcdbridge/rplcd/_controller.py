"""An HD44780's memory and registers, kept on the host.

The bridge is told what the glass should show, and RPLCD's scripts count on how the controller
works: text beyond the right edge, shifts, entry modes, raw instructions. This stands between them.
The instructions are those of table 6 in the HD44780U datasheet.
"""

from __future__ import annotations

from typing import Union

from ._arguments import warn

# A code of the ROM or of a glyph, or a character that the library finds a way to show.
Cell = Union[int, str]

BLANK = 0x20

CLEAR = 0x01
HOME = 0x02
ENTRY_MODE, RIGHTWARDS, SHIFT_ON_WRITE = 0x04, 0x02, 0x01
DISPLAY_CONTROL, VISIBLE, UNDERLINE, BLINK = 0x08, 0x04, 0x02, 0x01
SHIFT, WHOLE_DISPLAY, TO_THE_RIGHT = 0x10, 0x08, 0x04
FUNCTION_SET, TWO_LINES, TALL_FONT = 0x20, 0x08, 0x04
GLYPH_ADDRESS = 0x40
TEXT_ADDRESS = 0x80

_GLYPH_BYTES = 64


class Controller:
    """The controller of a module of this size.

    Rows 2 and 3 go on in the lines of rows 0 and 1. A glass that is too large for that has several
    real controllers, and here gets one with a line for each row.
    """

    def __init__(self, columns: int, rows: int, is_tall: bool) -> None:
        self._columns, self._rows, self._is_tall = columns, rows, is_tall
        self._lines = rows if rows > 4 or columns > 20 else min(rows, 2)
        self._line_length = max(80, columns) if rows == 1 or columns > 40 else 40
        # From one line's first address to the next one's. The addresses between show nowhere.
        self._stride = 1 << self._line_length.bit_length()
        self._text: list[Cell] = [BLANK] * (self._lines * self._stride)
        self._dots = [0] * _GLYPH_BYTES
        # The addresses that have been written since `forget_changes`. `None` stands for all.
        self._changes: set[int] | None = None
        self._written_slots: set[int] = set()
        self._counter = 0
        self._is_in_glyphs = False
        self._cells_shifted_left = 0
        self._entry_mode = RIGHTWARDS
        self._display_control = VISIBLE

    def address_of(self, row: int, column: int, columns: int) -> int:
        """Where a script that takes the module to have so many columns looks for a cell."""
        return row % self._lines * self._stride + row // self._lines * columns + column

    def point_at(self, address: int) -> None:
        """Sends what follows to an address of the text."""
        self._counter, self._is_in_glyphs = address % len(self._text), False

    def execute(self, code: int) -> None:
        """Carries out an instruction. A function set does nothing, as after any start."""
        kind = 1 << code.bit_length() >> 1
        if kind == TEXT_ADDRESS:
            self.point_at(code - kind)
        elif kind == GLYPH_ADDRESS:
            self._counter, self._is_in_glyphs = code - kind, True
        elif kind == SHIFT:
            step = 1 if code & TO_THE_RIGHT else -1
            if code & WHOLE_DISPLAY:
                self.shift(step)
            else:
                self._move_counter(step)
        elif kind == DISPLAY_CONTROL:
            self._display_control = code
        elif kind == ENTRY_MODE:
            self._entry_mode = code
        elif kind in (HOME, CLEAR):
            self.point_at(0)
            self.shift(self._cells_shifted_left)
        if kind == CLEAR:
            self.change_all()
            self._text = [BLANK] * len(self._text)
            self._entry_mode |= RIGHTWARDS

    def write(self, cell: Cell) -> None:
        """Stores a cell or a glyph's row, and moves on."""
        step = 1 if self._entry_mode & RIGHTWARDS else -1
        if self._is_in_glyphs:
            if isinstance(cell, str) and not cell.isascii():
                warn(f"{cell!r} is no row of a glyph; use write() with a number")
            self._dots[self._counter] = (cell if isinstance(cell, int) else ord(cell)) & 0x1F
            self._written_slots.add(self._counter // (16 if self._is_tall else 8))
        else:
            self._text[self._counter] = cell
            self.touch()
            if self._entry_mode & SHIFT_ON_WRITE:
                self.shift(-step)
        self._move_counter(step)

    def shift(self, cells: int) -> None:
        """Moves the display to the right, or to the left if `cells` is negative."""
        self._cells_shifted_left = (self._cells_shifted_left - cells) % self._line_length
        if cells:
            self.change_all()

    def touch(self) -> None:
        """Counts the cell at the cursor as changed."""
        if self._changes is not None and not self._is_in_glyphs:
            self._changes.add(self._counter)

    def change_all(self) -> None:
        """Counts every cell as changed."""
        self._changes = None

    def changes(self) -> set[tuple[int, int]] | None:
        """The places in `rows` that have changed, or `None` for all."""
        if self._changes is None:
            return None
        shown = ((row, enumerate(self._shown(row))) for row in range(self._rows))
        return {(row, column) for row, ats in shown for column, at in ats if at in self._changes}

    def forget_changes(self) -> None:
        """Counts no cell as changed."""
        self._changes = set()

    def fits(self, function_set: int) -> bool:
        """Whether a function set asks for the lines and the font that the module has."""
        if function_set & TWO_LINES:
            return self._rows > 1
        return self._rows == 1 and bool(function_set & TALL_FONT) == self._is_tall

    @property
    def is_visible(self) -> bool:
        """Whether the display is switched on."""
        return bool(self._display_control & VISIBLE)

    def rows(self) -> list[list[Cell]]:
        """What each row shows, followed by what a wider glass would."""
        return [[self._text[at] for at in self._shown(row)] for row in range(self._rows)]

    def glyphs(self) -> dict[int, list[int]]:
        """The dot rows of each slot that has been written to."""
        stride, height = (16, 11) if self._is_tall else (8, 8)
        return {slot: self._dots[slot * stride :][:height] for slot in self._written_slots}

    def cursor(self) -> tuple[int, int, str]:
        """The cursor's row, column and style, as `Bridge.set_cursor` takes them."""
        style = self._display_control & (UNDERLINE | BLINK)
        for row in range(self._rows if style else 0):
            addresses = self._shown(row)[: self._columns]
            if self._counter in addresses:
                name = {UNDERLINE: "underline", BLINK: "blink"}.get(style, "both")
                return row, addresses.index(self._counter), name
        return 0, 0, "off"

    def _shown(self, row: int) -> list[int]:
        line, first = divmod(self.address_of(row, 0, self._columns), self._stride)
        return [
            line * self._stride + (place + self._cells_shifted_left) % self._line_length
            for place in range(first, self._line_length)
        ]

    def _move_counter(self, step: int) -> None:
        if self._is_in_glyphs:
            self._counter = (self._counter + step) % _GLYPH_BYTES
            return
        # Past one line's end comes the next one's start.
        if self._counter % self._stride == (self._line_length - 1 if step > 0 else 0):
            step *= self._stride - self._line_length + 1
        self.point_at(self._counter + step)
