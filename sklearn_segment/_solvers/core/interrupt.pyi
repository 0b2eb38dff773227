from contextvars import ContextVar
from threading import Event

stop_event: ContextVar[Event | None]

def raise_if_stopped() -> None: ...
