"""Text, graphs and notices on an HD44780 LCD behind an lcdbridge USB board.

>>> import lcdbridge
>>> with lcdbridge.Bridge.simulated("16x2") as lcd:
...     _ = lcd.write("Größe\\n21°C")
...     lcd.read().text
['Größe           ', '21°C            ']

`Bridge()` opens a real one.
"""

from . import gpio, i2c, pigpio
from ._dashboard import Dashboard
from ._native import (
    Bridge,
    BusyError,
    DisconnectedError,
    Error,
    FirmwareError,
    NotFoundError,
    Presented,
    Readout,
    RefusedError,
    Screen,
    Simulator,
    attached,
    parse_glyphs,
)
from .rplcd import CharLCD, CompatibilityWarning, cleared, cursor

__all__ = [
    "Bridge",
    "BusyError",
    "CharLCD",
    "CompatibilityWarning",
    "Dashboard",
    "DisconnectedError",
    "Error",
    "FirmwareError",
    "NotFoundError",
    "Presented",
    "Readout",
    "RefusedError",
    "Screen",
    "Simulator",
    "attached",
    "cleared",
    "cursor",
    "gpio",
    "i2c",
    "parse_glyphs",
    "pigpio",
]
