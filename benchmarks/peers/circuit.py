"""What a peer makes of a job, and a bench that counts its cycles and checks its results."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from hls.support import tools

RESULTS = 16

BENCH = """\
`timescale 1ns/1ps
module bench;
  reg clk = 0, rst = 1;
  integer cycle = 0;
  wire done;
  wire signed [{bits} - 1:0] result;
  always #5 clk = !clk;
  {wiring}
  always @(posedge clk) begin
    cycle <= cycle + 1;
    rst <= cycle < 4;
    if (!rst && done) $display("%0d %0d", cycle, result);
    if (cycle == 5000) $finish;
  end
endmodule
"""


@dataclass(frozen=True)
class Circuit:
    files: dict[str, str]
    top: str
    wiring: str  # Verilog that starts the job again and again, and drives `done` and `result`
    result_bits: int
    expected: int

    def cycles_per_result(self) -> float:
        """The cycles that eight more results take in Icarus Verilog."""
        files = {"bench.v": BENCH.format(bits=self.result_bits, wiring=self.wiring), **self.files}
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text)
            subprocess.run([tools.require("iverilog").path, "-s", "bench", *files], cwd=folder, check=True)
            printed = subprocess.check_output([tools.require("vvp").path, "a.out"], cwd=folder, text=True)
        seen = [line.split() for line in printed.splitlines() if line[:1].isdigit()][:RESULTS]
        if (results := [result for _, result in seen]) != [str(self.expected)] * RESULTS:
            raise RuntimeError(f"the peer's {self.top} gives {results}, and should give {self.expected}")
        return (int(seen[-1][0]) - int(seen[-9][0])) / 8
