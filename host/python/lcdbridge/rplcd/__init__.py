"""RPLCD's names, so that a script moves over by changing its import.

`CharLCD` turns calls into the instructions that RPLCD would send. A `Controller` carries those out
in memory, and a `Display` has the bridge show the result.
"""

from ._arguments import CompatibilityWarning
from ._lcd import CharLCD, LCDConfig, cleared, cursor

__all__ = ["CharLCD", "CompatibilityWarning", "LCDConfig", "cleared", "cursor"]
