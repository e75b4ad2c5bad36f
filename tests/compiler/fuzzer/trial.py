"""What the trials of kernels and of processes share: failures, limits, and importing a program."""

import contextlib
import io
import itertools
import linecache
import re
import resource
import signal
import traceback
import warnings
from pathlib import Path

from hls import HlsError

MOST_SECONDS, MOST_BYTES = 10, 1 << 30
MOST_SIMULATOR_SECONDS = 120
_files = itertools.count()


class Failed(BaseException):
    """A fault of hlsflow's. It is no Exception, so that the code under test cannot catch it."""

    def __init__(self, kind, detail, cause=""):
        super().__init__(f"{kind}: {detail}")
        self.kind, self.cause = kind, cause  # two failures with a cause are the same if it is


@contextlib.contextmanager
def limited(seconds, memory=True):
    """Makes a failure of a traceback, or of work that takes too much processor time or memory."""

    def stop(*_):
        raise Failed("hang", f"no end after {seconds} s")

    limits, handler = resource.getrlimit(resource.RLIMIT_AS), signal.signal(signal.SIGPROF, stop)
    if memory and (pages := Path("/proc/self/statm")).exists() and limits[0] == resource.RLIM_INFINITY:
        in_use = int(pages.read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (in_use + MOST_BYTES, limits[1]))
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        text = "".join(traceback.format_exception(error, limit=-3, chain=False))
        raise Failed("traceback", text, f"{frame.name} {cause_in(str(error))}") from None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)


@contextlib.contextmanager
def simulator_limited(language):
    """A simulator's time is not this process's, so one that never ends is stopped by the clock."""

    def stop(*_):
        raise Failed(language, f"the simulator has not ended after {MOST_SIMULATOR_SECONDS} s")

    handler = signal.signal(signal.SIGALRM, stop)
    signal.alarm(MOST_SIMULATOR_SECONDS)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, handler)


@contextlib.contextmanager
def imported(source):
    """The names that a program defines. The compiler finds its text, though it is in no file."""
    file = f"program{next(_files)}.py"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    names = {"__name__": file.removesuffix(".py"), "__file__": file}
    try:
        exec(compile(source, file, "exec"), names)
        yield names
    finally:
        linecache.cache.pop(file, None)


def check_refusal(error: HlsError, file):
    if isinstance(error.__cause__, MemoryError):
        raise Failed("hang", "it fills the memory")
    if not (error.location and error.location.file == file and error.location.line):
        raise Failed("no line", str(error))


def cause_in(message):
    """Without the names and numbers in which two failures of one cause differ."""
    return re.sub(r"'[^']*'|-?\d+", "", message)[:60]


def shown(names, values):
    return ", ".join(f"{name}={value}" for name, value in zip(names, values, strict=True))
