"""Room for the recursion that long elif chains and deep expressions need."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from hls.support.errors import HlsError
from hls.support.termination import ending_at_once

LIMIT = 12_000


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Every step of the compiler runs in this, so SIGTERM ends it at once too."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, LIMIT))
    try:
        with ending_at_once():
            yield
    except (RecursionError, IndentationError) as error:
        raise HlsError(
            "the conditions or expressions nest too deeply to convert",
            hint="Use a table in place of a long chain of ifs, or split the process.",
        ) from error
    finally:
        sys.setrecursionlimit(before)
