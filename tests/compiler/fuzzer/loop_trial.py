"""A random kernel with loops, memories and streams, and its trial: model, netlist and HDL against CPython."""

import inspect
import itertools
import random
import re
from dataclasses import dataclass, replace

from hls import HlsError
from hls.backend.bench.stream import stream_bench
from hls.backend.rtl.hdl import convert_design
from hls.compiler.frontend.kernels.plan import NoBound
from hls.compiler.kernel_stage import UserKernel
from hls.design.design import StreamDesign
from hls.design.reference import run_models
from hls.design.test_plan.traffic import STEADY, Traffic
from hls.lang.beats import Beats
from hls.lang.numbers import StreamType
from hls.lang.stage import Context
from hls.sim.compare import compare
from hls.sim.engines.hdl_simulators import SIMULATORS, bench_folder, verdict
from hls.sim.engines.netlist_engine import Netlist
from hls.sim.job import Job
from tests.compiler.fuzzer import packets, reduction
from tests.compiler.fuzzer.loop_writer import LoopWriter
from tests.compiler.fuzzer.oracle import Endless, Oracle
from tests.compiler.fuzzer.trial import Failed, cause_in, imported, limited, simulator_limited

MOST_PASSES = 1500  # of while loops in one call
MOST_OUTPUTS = 1500

smaller = reduction.smaller


@dataclass
class Run:
    """One on which the model and the netlist have agreed with CPython."""

    design: StreamDesign
    expected: list[Beats]
    traffic: Traffic

    def bench(self, language):
        hdl = convert_design(self.design, language)
        return hdl, stream_bench(hdl, self.expected, self.traffic)


def program(rng):
    return LoopWriter(rng).source()


def source_of(source, seed):
    return source


def risky_forms(source):
    return set()


def trial(source, seed, seconds, in_hdl=False):
    """Whether it ran. Raises Failed."""
    run = on_netlist(source, seed, seconds)
    for language in SIMULATORS if run and in_hdl else ():
        with limited(seconds):
            files = run.bench(language)
        with simulator_limited(language), bench_folder(*files) as bench:
            if failure := verdict(bench.run()):
                raise Failed(language, f"{failure}, with {run.traffic}")
    return bool(run)


def on_netlist(source, seed, seconds):
    """None if it has no end or no output in Python, or if a shrinker has spoilt it. Raises Failed."""
    rng = random.Random(seed)
    with limited(seconds):
        try:
            oracle = Oracle(source, MOST_PASSES)
            calls = packets.random_calls(oracle.names["top"].__annotations__, rng)
            results, clock_hz = packets.outcomes(oracle, calls), oracle.names["CLOCK_MHZ"] * 1e6
        except (Exception, Endless):
            return None
        if not 0 < sum(len(values) for values, _ in results) < MOST_OUTPUTS:
            return None
        with imported(source) as names:
            if not (stage := _compiled(names["top"], clock_hz)):
                return None
            beats = packets.input_beats(calls)
            design = StreamDesign(name=f"seed{seed}", clock_hz=clock_hz, stages=[stage], stimulus=beats)
            expected = run_models(design, beats)
            _hold_model(stage, expected[-1], calls, results)
            netlist = Netlist(design)
            steady = _hold_netlist(netlist, Job(design, expected, STEADY))
            _hold_interval(stage, calls, steady.links[0].cycles)
            gaps, stalls = rng.choice([(64, 96), (128, 0), (0, 128), (20, 20)])
            traffic = Traffic(gaps, stalls, rng.randint(2, 2 + min(steady.cycles, 100)), seed % 65536)
            _hold_netlist(netlist, Job(design, expected, replace(traffic, phases=True, thorough=True)))
    return Run(design, expected, traffic)


def _compiled(kernel, clock_hz):
    """An `ii` that is refused gives way to the one that the refusal offers, which must work."""
    try:
        return _stage(kernel, clock_hz)
    except HlsError as error:
        if "Say how it narrows" in (error.hint or ""):
            return None
        offered = re.search(r"ii=(\d+)", error.hint or "")
        if not (kernel.ii and (offered or isinstance(error, NoBound))):
            raise _refused(error) from None
        kernel.ii = offered and int(offered[1])
    try:
        return _stage(kernel, clock_hz)
    except HlsError as error:
        raise _refused(error, f"with ii={kernel.ii}, as was offered: ") from None


def _refused(error, when=""):
    return Failed("refusal", f"{when}{error}", cause_in(when + error.message))


def _stage(kernel, clock_hz):
    stage = UserKernel.of(kernel)()
    stage.name, stage.context = "top", Context(clock_hz=clock_hz)
    stage.attach(stage.takes())
    stage.facts()
    return stage


def _hold_model(stage, modelled, calls, results):
    streamed = {
        int(name.partition("_")[2] or 0): words
        for name, (words, _) in stage.compiled.program.reading.streamed.items()
    }
    closes = (
        stage.takes_packets or bool(streamed) or inspect.isgeneratorfunction(stage.kernel.kernel_function)
    )
    wanted = packets.output_rows(calls, results, streamed, closes)
    for n, (got, right) in enumerate(itertools.zip_longest(packets.rows_of(stage.output, modelled), wanted)):
        if got != right:
            raise Failed("model", f"output {n} (numbers, fault, last) is {got}, and in Python {right}")


def _hold_netlist(netlist, job):
    trace = netlist.run(job, stop_early=True)
    if difference := compare(job, trace)[1]:
        raise Failed("circuit", f"{difference}, with {job.traffic}")
    return trace


def _hold_interval(stage, calls, taken):
    """With no stall, calls follow each other as closely as was promised."""
    promised, asked = stage.compiled.schedules.interval, stage.kernel.ii
    if asked and not (promised and promised <= asked):
        raise Failed("interval", f"it is {promised}, where ii={asked}")
    if promised and not any(isinstance(kind, StreamType) for kind in stage.kernel.arguments.values()):
        starts = taken[[0, *itertools.accumulate(len(call.beats) for call in calls[:-1])]]
        if starts[-1] - starts[1] >= promised * (len(calls) - 1):
            raise Failed("interval", f"it is {promised}, but calls start in the cycles {starts}")
