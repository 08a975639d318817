"""A missing bridge as an `OSError`, which is what RPLCD's scripts catch."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _native


class NotFoundError(_native.NotFoundError, OSError):
    """No one bridge could be found and opened."""


class BusyError(_native.BusyError, OSError):
    """Another program kept the bridge."""


class DisconnectedError(_native.DisconnectedError, OSError):
    """The bridge was unplugged."""


@contextmanager
def as_os_errors() -> Iterator[None]:
    """Raises these in place of the package's errors of the same names."""
    try:
        yield
    except _native.Error as error:
        for kind in (NotFoundError, BusyError, DisconnectedError):
            if type(error) in kind.__bases__:
                raise kind(*error.args) from None
        raise
