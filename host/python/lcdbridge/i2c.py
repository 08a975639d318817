"""Stands in for `RPLCD.i2c`."""

from .rplcd import CharLCD

__all__ = ["CharLCD"]
