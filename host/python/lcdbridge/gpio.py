"""Stands in for `RPLCD.gpio`."""

from .rplcd import CharLCD

__all__ = ["CharLCD"]
