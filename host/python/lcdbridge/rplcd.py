"""A class with RPLCD's names, so that a script moves over by changing its import."""

from __future__ import annotations

import threading
import unicodedata
from collections.abc import Sequence

from ._native import Bridge

_CURSOR_STYLES = {"hide": "off", "line": "underline", "blink": "blink"}
# A clear waits this long for the text that usually follows, so that the glass does not flicker.
_CLEAR_DELAY = 0.05


class CharLCD:
    """RPLCD's `CharLCD`, on a bridge.

    Arguments about pins, expanders and character maps are ignored, since the bridge knows those.
    `cols` and `rows` set its size until it restarts, if they are given.
    """

    def __init__(
        self,
        *_wiring: object,
        cols: int | None = None,
        rows: int | None = None,
        auto_linebreaks: bool = True,
        backlight_enabled: bool | None = None,
        bridge: Bridge | None = None,
        **_more_wiring: object,
    ) -> None:
        self._owns_bridge = bridge is None
        self.bridge = bridge or Bridge()
        size = (cols or self.bridge.columns, rows or self.bridge.rows)
        if size != (self.bridge.columns, self.bridge.rows):
            self.bridge.configure(size="{}x{}".format(*size))
        self._columns, self._rows = size
        self.auto_linebreaks = auto_linebreaks
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._cells: dict[tuple[int, int], str] = {}
        self._row = self._column = 0
        self._has_wrapped = False
        self._cursor_mode = "hide"
        self._display_enabled = True
        self._lit_level = self.bridge.backlight or 100
        if backlight_enabled is not None:
            self.backlight_enabled = backlight_enabled
        self.clear()

    def __enter__(self) -> CharLCD:  # noqa: PYI034 (typing.Self came with Python 3.11)
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self, clear: bool = False) -> None:
        """Lets go of the bridge. The glass keeps its text, unless `clear` is true."""
        if clear:
            self.clear()
        self._finish_clear()
        if self._owns_bridge:
            self.bridge.close()

    def write_string(self, value: str) -> None:
        """Writes text at the cursor. \\n moves down, \\r left, and \\x00 to \\x07 are glyphs."""
        with self._lock:
            for character in unicodedata.normalize("NFC", value):
                self._take(character)
            self._show()

    def write(self, value: int) -> None:
        """Writes one of the ROM's character codes."""
        with self._lock:
            self._put(f"{{{value & 0xFF}}}")
            self._show()

    def clear(self) -> None:
        """Blanks the screen, and sends the cursor home."""
        with self._lock:
            self._cells.clear()
            self._move(0, 0)
            if self._timer is None:
                self._timer = threading.Timer(_CLEAR_DELAY, self._finish_clear)
                self._timer.start()

    def home(self) -> None:
        """Sends the cursor to the top left, and undoes any shift."""
        self._move(0, 0)
        self._show()

    def cr(self) -> None:
        """Moves to the start of the row."""
        self.write_string("\r")

    def lf(self) -> None:
        """Moves down a row."""
        self.write_string("\n")

    def crlf(self) -> None:
        """Moves to the start of the next row."""
        self.write_string("\r\n")

    def create_char(self, location: int, bitmap: Sequence[int]) -> None:
        """Defines the glyph that the character `location`, from 0 to 7, shows."""
        self.bridge.define_glyph(location, [row & 0x1F for row in bitmap])

    def shift_display(self, amount: int) -> None:
        """Moves the display right by some cells, or left if they are negative."""
        self._finish_clear()
        self.bridge.shift(abs(amount) % 40 * (-1 if amount < 0 else 1))

    @property
    def cursor_pos(self) -> tuple[int, int]:
        """The cursor's row and column, from 0."""
        return self._row, self._column

    @cursor_pos.setter
    def cursor_pos(self, value: tuple[int, int]) -> None:
        row, column = value
        if row not in range(self._rows) or column not in range(self._columns):
            raise ValueError(f"{value} is off the {self._columns}x{self._rows} screen")
        self._move(row, column)
        self._place_cursor()

    @property
    def cursor_mode(self) -> str:
        """The cursor's look: hide, line or blink."""
        return self._cursor_mode

    @cursor_mode.setter
    def cursor_mode(self, value: str) -> None:
        if value not in _CURSOR_STYLES:
            raise ValueError("the cursor's mode is hide, line or blink")
        self._cursor_mode = value
        self._place_cursor(always=True)

    @property
    def display_enabled(self) -> bool:
        """Whether the display is switched on."""
        return self._display_enabled

    @display_enabled.setter
    def display_enabled(self, value: bool) -> None:
        self._display_enabled = value
        self.bridge.set_visible(value)

    @property
    def backlight_enabled(self) -> bool:
        """Whether the backlight is on."""
        return self.bridge.backlight > 0

    @backlight_enabled.setter
    def backlight_enabled(self, value: bool) -> None:
        self.bridge.backlight = self._lit_level if value else 0

    def _move(self, row: int, column: int) -> None:
        self._row, self._column, self._has_wrapped = row % self._rows, column, False

    def _take(self, character: str) -> None:
        if character in "\r\n":
            # A full row has already moved the cursor to where its line end would.
            if not self._has_wrapped:
                is_down = character == "\n"
                self._move(self._row + is_down, self._column if is_down else 0)
            self._has_wrapped &= character == "\r"
        else:
            self._put(f"{{{ord(character)}}}" if character < "\x08" else character)

    def _put(self, cell: str) -> None:
        """Puts a character, or a code in braces, at the cursor."""
        if self._column < self._columns:
            self._cells[self._row, self._column] = cell
        self._move(self._row, self._column + 1)
        if self.auto_linebreaks and self._column >= self._columns:
            self._move(self._row + 1, 0)
            self._has_wrapped = True

    def _finish_clear(self) -> None:
        with self._lock:
            if self._timer is not None:
                self._show()

    def _show(self) -> None:
        with self._lock:
            if self._timer is not None:
                self._timer.cancel()
                self._timer = None
            screen = self.bridge.screen()
            for (row, column), cell in self._cells.items():
                if len(cell) > 1:
                    screen.codes(row, column, [int(cell[1:-1])])
                else:
                    screen.text(cell, rows=row, columns=column)
            self.bridge.present(screen)
            self._place_cursor()

    def _place_cursor(self, always: bool = False) -> None:
        if always or self._cursor_mode != "hide":
            column = min(self._column, self._columns - 1)
            self.bridge.set_cursor(self._row, column, _CURSOR_STYLES[self._cursor_mode])
