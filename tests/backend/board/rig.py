"""A design's board top in Verilator, reached through its pins alone."""

import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from hls.backend.board.top import board_top
from hls.backend.rtl.hdl import convert_design
from hls.lang.packing import from_words, pack, unpack, words
from hls.sim.engines.verilator_build import build_simulator

HERE = Path(__file__).parent


class Terminal:
    def __init__(self, design, process):
        self.design, self.process = design, process
        self.results, self.leds = [], 0  # the lines that carried beats

    def order(self, text):
        self.process.stdin.write(text + "\n")
        self.process.stdin.flush()
        replies = []
        while not (line := self.process.stdout.readline().strip()).startswith("done"):
            assert line, f"the simulator has stopped: {replies}"
            (self.results if line[0] in "ol" else replies).append(line)
        self.leds = int(line.split()[1])
        return replies

    def ask(self, line):
        (reply,) = self.order(f"type {line}")
        return reply

    def spi(self, *sent):
        (reply,) = self.order(f"spi {bytes(sent).hex()}")
        return bytes.fromhex(reply)

    def send(self, beats):
        payload = self.design.links[0]
        for word, last in zip(words(pack(payload, beats)), beats.last, strict=True):
            assert self.ask(f"{'l' if last else 's'}{word:0{2 * payload.bytes}x}") == "k"

    def read(self, address, size=1):
        return int.from_bytes(bytes(int(self.ask(f"r{address + n:04x}"), 16) for n in range(size)), "little")

    def write(self, address, value, size=1):
        for n, byte in enumerate((value % (1 << 8 * size)).to_bytes(size, "little")):
            assert self.ask(f"w{address + n:04x} {byte:02x}") == "k"

    def output(self, after_clocks=2000):
        """The fields of the beats that have come since the last call, and `last`."""
        self.order(f"run {after_clocks}")
        lines, self.results, payload = self.results, [], self.design.links[-1]
        fields = unpack(payload, from_words([int(line[1:], 16) for line in lines], payload.bytes))
        return {**fields, "last": np.array([line[0] == "l" for line in lines])}


@contextmanager
def powered_up(design, around=None):
    """`around(top)` may give the Verilog of a module `rig` that wires simulated chips to the board top."""
    board, hdl = design.boards[0], convert_design(design, "verilog")
    top = board_top(design, hdl, board)
    files = {Path(name).name: text for name, text in {**hdl.files, **top.files}.items()}
    files["primitives.v"] = (HERE / "primitives.v").read_text()
    files |= {"rig.v": around(top)} if around else {}
    clock = "top.clock_p = level, top.clock_n = !level" if board.clock.differential else "top.clock = level"
    host = (
        f"#define PERIOD {round(top.clock_hz / design.baud)}\n"
        f"#define PRESSED {int(not board.reset.active_low)}\n"
        f"#define SET_CLOCK(level) {clock}\n{(HERE / 'terminal.cpp').read_text()}"
    )
    if any(port.name == "spi_sclk" for port in top.ports):
        host = f"#define SPI_HOST\n{host}"
    program = build_simulator(files, "rig" if around else top.top, host)
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Terminal(design, process)
        finally:
            process.kill()
