"""Stopping a solver that has released the GIL."""

from contextvars import ContextVar

from cpython.exc cimport PyErr_CheckSignals

# Only the main thread receives Ctrl-C, so it tells its workers through an Event held here.
stop_event = ContextVar("stop_event", default=None)


cdef int check_interrupt() except -1:
    PyErr_CheckSignals()
    event = stop_event.get()
    if event is not None and event.is_set():
        raise KeyboardInterrupt
    return 0


def raise_if_stopped():
    """Raise KeyboardInterrupt if this thread has been told to stop."""
    check_interrupt()
