"""Keeps a bridge's glass like a `Controller`'s memory."""

from __future__ import annotations

import atexit
import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from .._native import Bridge, DisconnectedError, NotFoundError, clear_later, describe, paint
from ._arguments import warn
from ._controller import CLEAR, Controller
from ._errors import as_os_errors

# A clear waits this long for the text that usually follows, so that the glass does not flicker.
_CLEAR_DELAY = 0.05

_T = TypeVar("_T")


class Display:
    """One module. Every `CharLCD` on it shares this, as RPLCD's share the real controller."""

    def __init__(self, bridge: Bridge, may_delay: bool) -> None:
        self.bridge = bridge
        self.controller = Controller(20, 4, is_tall=False)
        self.columns, self.rows, self.has_rom_a00, self.is_tall = 20, 4, True, False
        # Where each open CharLCD takes its module to be wired.
        self.places: weakref.WeakKeyDictionary[object, str] = weakref.WeakKeyDictionary()
        self._may_delay = may_delay
        self._lock = threading.RLock()
        # The time by which the bridge will have carried out a delayed clear.
        self._cleared_by = 0.0
        # Whether each drawing replaces the whole glass, as when two displays are on one.
        self.draws_all = False
        self._sent_glyphs: dict[int, list[int]] = {}
        # The cursor, and whether the display is on. `None` if the bridge may have any.
        self._sent_modes: tuple[tuple[int, int, str], bool] | None = None

    def start(self, bridge: Bridge, columns: int | None, rows: int | None) -> None:
        """Goes on with this bridge, and gives it the columns and rows that are not `None`."""
        self.bridge = bridge
        module = describe(bridge)
        size = (columns or module[0], rows or module[1])
        if size != module[:2]:
            bridge.configure(size="{}x{}".format(*size))
            module = describe(bridge)
        if module != (self.columns, self.rows, self.has_rom_a00, self.is_tall):
            self.columns, self.rows, self.has_rom_a00, self.is_tall = module
            self.controller = Controller(self.columns, self.rows, self.is_tall)
        self._forget_sent()

    @contextmanager
    def locked(self) -> Iterator[Controller]:
        """Keeps other threads out."""
        if sys.is_finalizing():
            # A daemon thread may have been stopped with the lock.
            self._lock = threading.RLock()
        with self._lock, as_os_errors():
            yield self.controller

    def show(self) -> None:
        """Sends the cells that have been written, and leaves the others to other programs."""
        try:
            self._paint()
        except DisconnectedError as lost:
            self._reconnect(lost)

    def show_changed_modes(self) -> None:
        """The same, if the cursor, the glyphs or the display's switch have changed."""
        if self._modes() != self._sent_modes or self._unsent_glyphs():
            self.show()

    def clear(self) -> None:
        """Clears the controller, and the glass with the next drawing or after a moment."""
        old_rows = self.controller.rows()
        self.controller.execute(CLEAR)
        self._cleared_by = 0.0
        # Nothing waits for the delay once the program is ending.
        if self._may_delay and threading.main_thread().is_alive():
            with suppress(DisconnectedError):
                if clear_later(self.bridge, old_rows, _CLEAR_DELAY):
                    self.controller.forget_changes()
                    self.show_changed_modes()
                    self._cleared_by = time.monotonic() + 2 * _CLEAR_DELAY
                    return
        self.show()

    def finish(self) -> None:
        """Waits until a delayed clear is on the glass."""
        time.sleep(max(self._cleared_by - time.monotonic(), 0))

    def use(self, call: Callable[[Bridge], _T]) -> _T:
        """Makes a call of the bridge's own, such as for its light."""
        with self.locked():
            try:
                return call(self.bridge)
            except DisconnectedError as lost:
                self._reconnect(lost)
                return call(self.bridge)

    def reset_after_fork(self) -> None:
        """Forgets the parent's threads."""
        self._lock = threading.RLock()

    def _reconnect(self, lost: DisconnectedError) -> None:
        """Draws everything again if the bridge is back, since RPLCD's scripts never reconnect."""
        self._forget_sent()
        try:
            self.bridge.reconnect(timeout=0)
        except NotFoundError:
            raise lost from None
        self._paint()

    def _paint(self) -> None:
        glyphs, modes = self._unsent_glyphs(), self._modes()
        sent, self._sent_modes = self._sent_modes or (None, None), None
        # A restart is not always noticed, so what it would undo is sent each time.
        cursor = modes[0] if modes[0] != sent[0] or modes[0][2] != "off" else None
        visible = modes[1] if modes[1] != sent[1] or not modes[1] else None
        if self.draws_all or time.monotonic() < self._cleared_by:
            self.controller.change_all()
        rows, written = self.controller.rows(), self.controller.changes()
        paint(self.bridge, rows, written, list(glyphs.items()), cursor, visible)
        self.controller.forget_changes()
        self._cleared_by = 0.0
        self._sent_glyphs.update(glyphs)
        self._sent_modes = modes

    def _modes(self) -> tuple[tuple[int, int, str], bool]:
        return self.controller.cursor(), self.controller.is_visible

    def _unsent_glyphs(self) -> dict[int, list[int]]:
        glyphs = self.controller.glyphs().items()
        return {slot: dots for slot, dots in glyphs if self._sent_glyphs.get(slot) != dots}

    def _forget_sent(self) -> None:
        self._sent_glyphs, self._sent_modes = {}, None
        self.controller.change_all()


# The first display on each bridge: the one that the script gave, or the usual one by its name.
_first: weakref.WeakValueDictionary[Bridge | str, Display] = weakref.WeakValueDictionary()
_all: weakref.WeakSet[Display] = weakref.WeakSet()


def display_for(user: object, bridge: Bridge, is_given: bool, place: str | None) -> Display:
    """The display for a `CharLCD` that takes its module to be wired at `place`."""
    # A script may close or draw on its own bridge at any time, so a clear cannot wait there.
    display = _first.setdefault(
        bridge if is_given else os.environ.get("LCDBRIDGE_DEVICE", ""),
        Display(bridge, may_delay=not is_given),
    )
    if place is not None:
        if other := next((each for each in display.places.values() if each != place), None):
            warn(
                f"the displays at {other} and at {place} replace each other on one glass; "
                "give each its own, as in CharLCD(..., bridge=Bridge(display=2)) "
                'or bridge=Bridge("NAME")'
            )
            display.draws_all = True
            display = Display(bridge, may_delay=False)
            display.draws_all = True
        display.places[user] = place
    _all.add(display)
    return display


def _finish_all() -> None:
    for display in list(_all):
        display.finish()


def _reset_after_fork() -> None:
    for display in _all:
        display.reset_after_fork()


atexit.register(_finish_all)
if sys.platform != "win32":
    # Otherwise each child's first drawing would finish the clear, and erase the others'.
    os.register_at_fork(before=_finish_all, after_in_child=_reset_after_fork)
