"""Stop pure-Python work that takes too long, on any platform and in any thread."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import mpmath

Value = TypeVar("Value")
_POLL_SECONDS = 0.05


def within(seconds: float, work: Callable[[], Value]) -> Value | None:
    """The result of ``work``, or None if it has none after ``seconds`` of processor time.

    A busy machine therefore gets as far as an idle one.
    """
    if seconds <= 0:
        return None

    # Not an Exception, or SymPy's own handlers would swallow it. One class per call, so that
    # an inner deadline lets an outer one through.
    class Expired(BaseException):
        pass

    worker = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    guard = threading.Lock()
    wake = threading.Event()
    running = True
    end = time.process_time() + seconds

    def watch() -> None:
        while not wake.wait(max(min(end - time.process_time(), 60), _POLL_SECONDS)):
            with guard:
                if not running:
                    return
                if time.process_time() >= end:
                    interrupt(worker, ctypes.py_object(Expired))

    precision = mpmath.mp.prec
    result = None
    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            result = work()
        finally:
            running = False
            with guard:  # an interruption that is already on its way arrives here
                wake.set()
    except Expired:
        mpmath.mp.prec = precision  # SymPy may have been stopped while it had changed this
    return result
