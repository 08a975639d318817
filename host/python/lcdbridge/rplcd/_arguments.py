"""The arguments of RPLCD's three constructors, and the warning for what cannot be honoured."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Mapping
from typing import Any

_MODULE = ("cols", "rows", "dotsize", "charmap", "auto_linebreaks")
_BACKLIGHT = ("pin_backlight", "backlight_mode")

# The names of each constructor's arguments, in their order.
_I2C = ("i2c_expander", "address", "expander_params", "port", *_MODULE, "backlight_enabled")
_GPIO = (
    *("numbering_mode", "pin_rs", "pin_rw", "pin_e", "pins_data", *_BACKLIGHT),
    *("backlight_enabled", *_MODULE, "compat_mode"),
)
_PIGPIO = (
    *("pi", "pin_rs", "pin_rw", "pin_e", "pin_e2", "pins_data", *_BACKLIGHT, "backlight_pwm"),
    *("backlight_enabled", "pin_contrast", "contrast_mode", "contrast_pwm", "contrast", *_MODULE),
)


class CompatibilityWarning(UserWarning):
    """A script asks for something of RPLCD's that the bridge does not do."""


def warn(message: str) -> None:
    """Gives a `CompatibilityWarning` that names the script's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CompatibilityWarning, stacklevel=level)


def by_name(positional: tuple[object, ...], named: Mapping[str, object]) -> dict[str, Any]:
    """Every argument under its name. The first one tells which constructor is meant."""
    first = positional[0] if positional else None
    is_gpio = first is None or isinstance(first, int)
    names = _I2C if isinstance(first, str) else _GPIO if is_gpio else _PIGPIO
    if len(positional) > len(names):
        raise TypeError(f"CharLCD takes at most {len(names)} arguments by position")
    for name in sorted(named.keys() - {*_I2C, *_GPIO, *_PIGPIO}):
        warn(f"CharLCD has no argument `{name}`, so it has no effect")
    given = {name: value for name, value in named.items() if value is not None}
    return {**dict(zip(names, positional)), **given}


def place(arguments: Mapping[str, Any]) -> str | None:
    """Words for where the script takes its display to be wired, which tell it from another."""
    if isinstance(address := arguments.get("address"), int):
        bank = (arguments.get("expander_params") or {}).get("gpio_bank")
        bus = f"address {address:#04x} on I2C port {arguments.get('port', 1)}"
        return f"bank {bank} at {bus}" if bank else bus
    return f"E pin {arguments['pin_e']}" if "pin_e" in arguments else None
