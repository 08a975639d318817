"""`CharLCD`, and RPLCD's two context managers."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .._native import Bridge
from . import _controller as hd44780
from ._arguments import by_name, place, warn
from ._characters import to_cells, to_text
from ._controller import BLANK, Cell
from ._display import display_for
from ._errors import as_os_errors

_CURSOR_MODES = {"hide": 0, "line": hd44780.UNDERLINE, "blink": hd44780.BLINK}
_ALIGN_MODES = {"left": hd44780.RIGHTWARDS, "right": 0}
_SHIFT_MODES = {"cursor": 0, "display": hd44780.SHIFT_ON_WRITE}


class LCDConfig(NamedTuple):
    """The size that the script takes the display to have."""

    rows: int
    cols: int
    dotsize: int


class CharLCD:
    """RPLCD's `CharLCD`, on a bridge. It takes the arguments of RPLCD's I2C, GPIO or pigpio class.

    Those about pins and expanders are not needed, since the bridge knows its wiring. `cols` and
    `rows` set the bridge's size until it restarts, if they are given.
    """

    def __init__(
        self,
        *_wiring: object,
        cols: int | None = None,
        rows: int | None = None,
        auto_linebreaks: bool | None = None,
        backlight_enabled: float | None = None,
        bridge: Bridge | None = None,
        **_more_wiring: object,
    ) -> None:
        named = {"cols": cols, "rows": rows, "auto_linebreaks": auto_linebreaks}
        given = by_name(_wiring, {**named, "backlight_enabled": backlight_enabled, **_more_wiring})
        with as_os_errors():
            opened = bridge or Bridge()
        self._display = display = display_for(self, opened, bridge is not None, place(given))
        self.auto_linebreaks: bool = given.get("auto_linebreaks", True)
        self.recent_auto_linebreak = False
        self._cursor_mode, self._display_enabled = "hide", True
        self._text_align_mode, self._write_shift_mode = "left", "cursor"
        self._charmap: str = given.get("charmap", "A02")
        self._is_dimmable = bool(given.get("backlight_pwm"))
        with display.locked():
            display.start(opened, given.get("cols"), given.get("rows"))
            self.lcd = self._assumed_size(given)
            self._check(given)
            self._lit_level = opened.backlight or 100
            self.backlight_enabled = given.get("backlight_enabled", True)
            if given.get("pin_contrast") is not None and "contrast" in given:
                self.contrast = given["contrast"]
            display.controller.execute(self._entry_mode())
            display.controller.execute(self._display_control())
            self.clear()

    def __enter__(self) -> CharLCD:  # noqa: PYI034 (typing.Self came with Python 3.11)
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self, clear: bool = False) -> None:
        """Finishes drawing, and blanks the glass if `clear` is true. It can still be used."""
        if clear:
            self.clear()
        self._display.finish()
        self._display.places.pop(self, None)

    @property
    def bridge(self) -> Bridge:
        """The bridge, for what RPLCD does not have, such as keys and notices."""
        self._display.finish()
        return self._display.bridge

    @bridge.setter
    def bridge(self, bridge: Bridge) -> None:
        with self._display.locked():
            self._display.start(bridge, None, None)

    def write_string(self, value: str | Iterable[str]) -> None:
        """Writes text at the cursor. \\n moves down, \\r left, and \\x00 to \\x07 are glyphs."""
        if isinstance(value, (bytes, bytearray)) or not isinstance(value, Iterable):
            raise TypeError(f"write_string takes text, not {type(value).__name__}")
        with self._drawing():
            text, before = "".join(value), self._text_before()
            cells = to_cells(text, before, self._display.has_rom_a00, self._charmap)
            index = 0
            while index < len(cells):
                # A full row has already moved the cursor to where its line end would.
                if self.recent_auto_linebreak and {*cells[index : index + 2]} == {"\r", "\n"}:
                    index += 2
                else:
                    self._take(cells[index])
                    index += 1

    def write(self, value: int) -> None:
        """Writes one of the ROM's character codes."""
        with self._drawing():
            self._put(value & 0xFF)

    def command(self, value: int) -> None:
        """Carries out one of the HD44780's instructions."""
        code = value & 0xFF
        with self._drawing():
            controller = self._display.controller
            if code & 0xE0 == hd44780.FUNCTION_SET and not controller.fits(code):
                warn("command() cannot change the lines or the font; use `lcdbridge config`")
            controller.execute(code)

    def clear(self) -> None:
        """Blanks the screen, undoes any shift, and sends the cursor home."""
        with self._display.locked():
            self._row = self._column = 0
            # RPLCD leaves out a cell that it has written already, which shows when writes shift.
            self._written: list[list[Cell]] = [
                [BLANK] * self.lcd.cols for _ in range(self.lcd.rows)
            ]
            self._display.clear()

    def home(self) -> None:
        """Sends the cursor to the top left, and undoes any shift."""
        with self._drawing():
            self._display.controller.execute(hd44780.HOME)
            self._row = self._column = 0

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
        height = 11 if self._display.is_tall else 8
        if not 0 <= location <= 7 or len(bitmap) > height:
            # RPLCD's kind of error.
            raise AssertionError(f"a glyph has a location from 0 to 7, and up to {height} rows")
        dots = [row & 0x1F for row in bitmap] + [0] * (8 - len(bitmap))
        with self._display.locked() as controller:
            controller.execute(hd44780.GLYPH_ADDRESS | location << 3)
            for row in dots:
                controller.write(row)
            try:
                self._move(self._row, self._column)
            finally:
                self._display.show_changed_modes()

    def shift_display(self, amount: int) -> None:
        """Moves the display right by some cells, or left if they are negative."""
        with self._drawing():
            self._display.controller.shift(operator.index(amount))

    @property
    def cursor_pos(self) -> tuple[int, int]:
        """The cursor's row and column, from 0."""
        return self._row, self._column

    @cursor_pos.setter
    def cursor_pos(self, value: Sequence[int]) -> None:
        if not hasattr(value, "__getitem__") or len(value) != 2:
            raise ValueError("the cursor's position is a row and a column")
        with self._display.locked():
            self._move(_whole(value[0]), _whole(value[1]))
            self._display.show_changed_modes()

    @property
    def cursor_mode(self) -> str:
        """The cursor's look: hide, line or blink."""
        return self._cursor_mode

    @cursor_mode.setter
    def cursor_mode(self, value: str) -> None:
        self._cursor_mode = _one_of(_CURSOR_MODES, value, "the cursor's mode")
        self._set_mode(self._display_control())

    @property
    def display_enabled(self) -> bool:
        """Whether the display is switched on."""
        return self._display_enabled

    @display_enabled.setter
    def display_enabled(self, value: bool) -> None:
        self._display_enabled = bool(value)
        self._set_mode(self._display_control())

    @property
    def text_align_mode(self) -> str:
        """The side from which text is written: left or right."""
        return self._text_align_mode

    @text_align_mode.setter
    def text_align_mode(self, value: str) -> None:
        self._text_align_mode = _one_of(_ALIGN_MODES, value, "the text's alignment")
        self._set_mode(self._entry_mode())

    @property
    def write_shift_mode(self) -> str:
        """What moves as text is written: cursor or display."""
        return self._write_shift_mode

    @write_shift_mode.setter
    def write_shift_mode(self, value: str) -> None:
        self._write_shift_mode = _one_of(_SHIFT_MODES, value, "the shift mode")
        self._set_mode(self._entry_mode())

    @property
    def backlight_enabled(self) -> float:
        """Whether the backlight is on. With `backlight_pwm`, its level from 0 to 1."""
        level = self._display.use(lambda bridge: bridge.backlight)
        return level / 100 if self._is_dimmable else level > 0

    @backlight_enabled.setter
    def backlight_enabled(self, value: float) -> None:
        if self._is_dimmable:
            level = _percent(value, "the backlight's level")
        else:
            level = self._lit_level if value else 0
        self._display.use(lambda bridge: setattr(bridge, "backlight", level))

    @property
    def contrast(self) -> float:
        """The contrast from 0 to 1, of an ST7032 or where the board's DAC drives it."""
        return self._display.use(lambda bridge: bridge.contrast) / 100

    @contrast.setter
    def contrast(self, value: float) -> None:
        level = _percent(value, "the contrast")
        self._display.use(lambda bridge: setattr(bridge, "contrast", level))

    def _assumed_size(self, given: Mapping[str, Any]) -> LCDConfig:
        rows, columns = self._display.rows, self._display.columns
        if rows == 2 and columns <= 20:
            # RPLCD's defaults. On other modules they would lose or misplace text.
            rows, columns = given.get("rows") or 4, given.get("cols") or 20
        return LCDConfig(rows, columns, given.get("dotsize", 8))

    def _check(self, given: Mapping[str, Any]) -> None:
        """Warns of arguments that cannot be honoured."""
        if (charmap := self._charmap) not in ("A00", "A02"):
            warn(f"the bridge has no character map {charmap!r}, so only ASCII is sure to be right")
        if self.lcd.dotsize not in (8, 10):
            warn("dotsize is 8 or 10, so this one has no effect")
        elif self.lcd.dotsize == 10 and self.lcd.rows == 1 and not self._display.is_tall:
            warn("dotsize=10 has no effect; set the font with `lcdbridge config --font 5x10`")

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        with self._display.locked():
            try:
                yield
            finally:
                self._display.show()

    def _display_control(self) -> int:
        visible = hd44780.VISIBLE if self._display_enabled else 0
        return hd44780.DISPLAY_CONTROL | visible | _CURSOR_MODES[self._cursor_mode]

    def _entry_mode(self) -> int:
        direction = _ALIGN_MODES[self._text_align_mode]
        return hd44780.ENTRY_MODE | direction | _SHIFT_MODES[self._write_shift_mode]

    def _set_mode(self, instruction: int) -> None:
        with self._display.locked() as controller:
            controller.execute(instruction)
            self._display.show_changed_modes()

    def _text_before(self) -> str:
        """What has been written in front of the cursor."""
        if self._row not in range(self.lcd.rows):
            return ""
        if self._column == 0 and self.recent_auto_linebreak:
            return to_text(self._written[self._row - 1])
        return to_text(self._written[self._row][: self._column])

    def _move(self, row: int, column: int) -> None:
        rows, columns, _ = self.lcd
        off_screen = (
            f"{(row, column)} is off the {columns}x{rows} screen; "
            "if the module has another size, give CharLCD its cols and rows"
        )
        if self.auto_linebreaks and not (0 <= row < rows and 0 <= column < columns):
            raise ValueError(off_screen)
        if not -4 <= row < max(rows, 4):
            raise IndexError(off_screen)
        self._row, self._column = row, column
        controller = self._display.controller
        controller.point_at(controller.address_of(row % max(rows, 4), column, columns))

    def _take(self, cell: Cell) -> None:
        if cell == "\n":
            self._move(self._next_row(), self._column)
        elif cell == "\r":
            self._move(self._row, self._first_column())
        else:
            self._put(cell)

    def _put(self, cell: Cell) -> None:
        rows, columns, _ = self.lcd
        # Negative numbers count from the end, as they do in RPLCD.
        is_on_screen = -rows <= self._row < rows and -columns <= self._column < columns
        if self.auto_linebreaks and not is_on_screen:
            raise IndexError(f"{self.cursor_pos} is off the {columns}x{rows} screen")
        is_new = not is_on_screen or self._written[self._row][self._column] != cell
        if is_new:
            self._display.controller.write(cell)
        else:
            self._display.controller.touch()
        if is_on_screen:
            self._written[self._row][self._column] = cell
        is_rightwards = self._text_align_mode == "left"
        column = self._column + (1 if is_rightwards else -1)
        wraps = bool(self.auto_linebreaks) and (column >= columns if is_rightwards else column < 0)
        if wraps:
            self._move(self._next_row(), self._first_column())
        elif is_new:
            self._column = column
        else:
            self._move(self._row, column)
        self.recent_auto_linebreak = wraps

    def _next_row(self) -> int:
        return self._row + 1 if self._row + 1 < self.lcd.rows else 0

    def _first_column(self) -> int:
        return 0 if self._text_align_mode == "left" else self.lcd.cols - 1


def _one_of(choices: Mapping[str, int], value: str, what: str) -> str:
    if value not in choices:
        raise ValueError(f"{what} cannot be {value!r}; use one of {', '.join(choices)}")
    return value


def _whole(number: float) -> int:
    if number != int(number):
        raise ValueError(f"a row or a column is a whole number, not {number!r}")
    return int(number)


def _percent(fraction: float, what: str) -> float:
    if not 0 <= fraction <= 1:
        raise ValueError(f"{what} is from 0 to 1")
    return 100 * fraction


@contextmanager
def cursor(lcd: CharLCD, row: int, col: int) -> Iterator[None]:
    """Moves the cursor as the block begins."""
    lcd.cursor_pos = (row, col)
    yield


@contextmanager
def cleared(lcd: CharLCD) -> Iterator[None]:
    """Clears the display as the block begins."""
    lcd.clear()
    yield
