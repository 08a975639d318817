"""Stands in for `RPLCD.pigpio`."""

from .rplcd import CharLCD

__all__ = ["CharLCD"]
