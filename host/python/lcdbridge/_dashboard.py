"""`Dashboard`: a dashboard file that shows a script's own values."""

from __future__ import annotations

import atexit
import json
import logging
import math
import numbers
import os
import threading
import time
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Union

from ._native import Bridge, DisconnectedError, Error, Runner

Value = Union[str, float, Decimal, None, Sequence["Value"], Mapping[str, "Value"]]

# The least and the most seconds between two looks at the sources and the keys.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.015, 0.06
_RETRY_PAUSE = 0.5

_log = logging.getLogger("lcdbridge")


class Dashboard:
    """Shows a dashboard, from a `file` or from its `text`, until it is closed.

    `values` has each name that the script gives to the templates, with its first value. `rows` and
    `columns` keep it to an area. With `timeout`, a value that has not been updated for so many
    seconds counts as missing.

    A thread runs the sources, turns the pages and scrolls the text. It logs failures to the
    `lcdbridge` logger, and carries on when a lost bridge is back.
    """

    def __init__(
        self,
        bridge: Bridge,
        file: str | os.PathLike[str] | None = None,
        *,
        text: str | None = None,
        values: Mapping[str, Value] | None = None,
        timeout: float | None = None,
        rows: int | range | None = None,
        columns: int | range | None = None,
    ) -> None:
        if (file is None) == (text is None):
            raise TypeError("a Dashboard takes either a file or text=")
        if isinstance(file, str) and "\n" in file:
            raise ValueError("this is no file's name; give a dashboard's own text as text=")
        if timeout is not None and not timeout > 0:
            raise ValueError("a timeout is a number of seconds above 0")
        self._bridge, self._timeout, self._process = bridge, timeout, os.getpid()
        self._runner = Runner(bridge, file, text or "", list(values or {}), rows, columns)
        self._closing = threading.Event()
        # Guards `_updated`, so that a new value is never timed out in its predecessor's place.
        self._lock = threading.RLock()
        self._updated: dict[str, float] = {}
        self._is_failing = False
        try:
            self._set(values or {})
            self._draw(is_forced=True)
        except BaseException:
            self._runner.close(None)
            raise
        atexit.register(self._stop_at_exit)
        threading.Thread(target=self._run, name="lcdbridge dashboard", daemon=True).start()

    def __enter__(self) -> Dashboard:  # noqa: PYI034 (typing.Self came with Python 3.11)
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def update(self, /, **values: Value) -> None:
        """Changes some of the values, and returns when they are on the glass."""
        if os.getpid() != self._process:
            raise Error("a dashboard belongs to the process that made it; update it there")
        self._set(values)
        if self._try_to_draw(is_forced=True) is None:
            raise Error("the dashboard or its bridge is closed; open another")

    def close(self) -> None:
        """Ends the dashboard and its commands, and blanks its area."""
        if os.getpid() == self._process:
            self._closing.set()
            atexit.unregister(self._stop_at_exit)
            try:
                self._runner.close(self._bridge)
            except Error as error:
                self._report(error)

    def _stop_at_exit(self) -> None:
        """Leaves the last screen, which the bridge then marks as out of date."""
        if os.getpid() == self._process:
            self._closing.set()
            self._runner.close(None)

    def _set(self, values: Mapping[str, Value]) -> None:
        encoded = {name: json.dumps(_plain(value, name)) for name, value in values.items()}
        with self._lock:
            for name, text in encoded.items():
                self._runner.set(name, text)
                self._updated[name] = time.monotonic()

    def _time_out(self) -> None:
        with self._lock:
            for name, updated in list(self._updated.items()):
                if self._timeout is not None and time.monotonic() - updated > self._timeout:
                    self._runner.fail(name, f"it has not been updated for {self._timeout:g} s")
                    del self._updated[name]

    def _draw(self, is_forced: bool) -> float | None:
        """Returns the pause before the next look, or `None` once something is closed."""
        self._time_out()
        if (drawn := self._runner.draw(self._bridge, is_forced)) is None:
            return None
        notes, due_in = drawn
        for note in notes:
            _log.warning("%s", note)
        return min(max(due_in, _SHORTEST_PAUSE), _LONGEST_PAUSE)

    def _try_to_draw(self, is_forced: bool) -> float | None:
        try:
            try:
                pause = self._draw(is_forced or self._is_failing)
            except DisconnectedError:
                self._bridge.reconnect(timeout=0)
                pause = self._draw(is_forced=True)
        except Error as error:
            self._report(error)
            return _RETRY_PAUSE
        self._is_failing = False
        return pause

    def _report(self, error: Error) -> None:
        if not self._is_failing:
            _log.warning("the dashboard cannot be drawn: %s", error)
        self._is_failing = True

    def _run(self) -> None:
        pause: float | None = _SHORTEST_PAUSE
        while pause is not None and not self._closing.wait(pause):
            pause = self._try_to_draw(is_forced=False)
        if not self._closing.is_set():
            self.close()


def _plain(value: object, name: str) -> object:
    """A value as JSON can hold it. A number that is not finite is no reading, and becomes null."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        # A file's name that is not UTF-8 has lone surrogates.
        return value.encode(errors="replace").decode()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Decimal):
        # As text it keeps its zeros, and still serves as a number.
        return f"{value:f}" if value.is_finite() else None
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {_plain(str(key), name): _plain(each, name) for key, each in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, (bytes, bytearray)):
        return [_plain(each, name) for each in value]
    kind = type(value).__name__
    raise TypeError(f"`{name}` holds a {kind}; use text, a number, None, a list or a dict")
