"""Sends what a plugin prints, logs and raises to magma's log."""
import json
import logging
import os
import sys
import traceback
from types import TracebackType
from typing import TextIO

HOSTED = os.environ.get("MAGMA_PLUGIN") == "multilevel"

_LEVELS = {logging.ERROR: "error", logging.WARNING: "warn", logging.INFO: "info", logging.NOTSET: "debug"}


class _AsHclog(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = next(name for least, name in _LEVELS.items() if record.levelno >= least)
        return json.dumps({"@level": level, "@message": super().format(record)})


def _divert() -> TextIO:
    """Keep standard output for the handshake, which a print at import would otherwise spoil."""
    handshake = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    handler = logging.StreamHandler()
    handler.setFormatter(_AsHclog())
    wanted = os.environ.get("MAGMA_PLUGIN_LOG_LEVEL", "")
    logging.basicConfig(handlers=[handler], level=logging.DEBUG if wanted in ("debug", "trace") else logging.INFO)
    sys.excepthook = _last_words
    return handshake


def _last_words(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
    print(show(error), file=sys.stderr)  # The host quotes the last plain line.


def show(error: BaseException) -> str:
    """Log the traceback, from the plugin's own code on, and return one line about it."""
    trace = error.__traceback__
    while trace and trace.tb_next and _is_ours(trace.tb_frame.f_code.co_filename):
        trace = trace.tb_next
    lines = "".join(traceback.format_exception(type(error), error, trace))
    print(json.dumps({"@level": "error", "@message": lines.rstrip()}) if HOSTED else lines, file=sys.stderr)
    frames = traceback.extract_tb(trace)
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {own[-1].filename}:{own[-1].lineno}" if own else ""
    return f"it raised {type(error).__name__}{place}: {' '.join(str(error).split())}"


def _is_ours(path: str) -> bool:
    return os.path.dirname(path) == os.path.dirname(__file__)


handshake = _divert() if HOSTED else sys.stdout
