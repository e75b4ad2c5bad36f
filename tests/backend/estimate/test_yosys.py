import json
import re
from collections import Counter

import pytest

from hls.backend.estimate import yosys
from hls.backend.estimate.contents import for_yosys
from hls.backend.estimate.flows import synthesis_job
from hls.backend.estimate.longest_path import time_netlists
from hls.backend.estimate.netlist import Cell, Netlist
from hls.backend.estimate.resources import count
from hls.support import tools

# Every write is of ones, so with undefined contents the memory would be a constant.
FLAGS = """module top(input clk, input set, input [12:0] a, b, output reg [1:0] seen);
reg [1:0] flags [0:8191];
integer word;
initial begin
    for (word = 0; word < 4096; word = word + 1) flags[word] = 0;
    for (word = 4096; word < 8192; word = word + 1) flags[word] = 0;
end
always @(posedge clk) begin
    if (set) flags[a] <= 3;  // flags.py:7
    seen <= flags[b];
end
endmodule
"""
MIXED = """module top(input clk, we, input [9:0] a, b, input [11:0] d,
    output reg [11:0] q, r, output reg [23:0] p);
reg [11:0] deep [0:1023];
reg [11:0] shallow [0:31];
always @(posedge clk) begin
    if (we) deep[a] <= d;
    if (we) shallow[a[4:0]] <= d;
    q <= deep[b];
    r <= shallow[b[4:0]] + d;
    p <= q * r;
end
endmodule
"""
ADDERS = """module top(input clk, input [15:0] a, b, output reg [15:0] y);
reg [15:0] x;
always @(posedge clk) begin x <= a; y <= (x + y) ^ (x > b ? a : b); end
endmodule
"""


def plain_yosys(folder, verilog, script):
    (folder / "top.v").write_text(verilog)
    finished = tools.require("yosys").run("-q", "-p", f"read_verilog top.v; {script}", cwd=folder)
    assert finished.status == 0, finished.log
    return (folder / "out").read_text()


def cell(kind, inputs, outputs, **parameters):
    return Cell(kind, "", inputs, outputs, parameters, [])


def test_contents_move_to_files_and_lines_keep_their_numbers():
    listed = "    flags[0] = 2'd2;\n    flags[1] = 2'h3;\n    for (word = 2;"
    verilog = FLAGS.replace("    for (word = 0;", listed)
    files = for_yosys({"top.v": verilog})
    assert files["contents0.hex"].split() == ["2", "3", *"0" * 8190]
    assert files["top.v"].count("\n") == verilog.count("\n")
    assert "for (" not in files["top.v"]
    assert files == for_yosys({"top.v": verilog.replace("flags.py:7", "flags.py:9")})


@pytest.mark.needs("yosys")
def test_a_zeroed_memory_is_kept_and_its_read_is_timed():
    found = yosys.synthesise({"top.v": FLAGS}, "top")
    assert (found.bram, found.logic_delay_ns) == (0.5, 2.454)


@pytest.mark.needs("yosys")
@pytest.mark.parametrize("family", ["xc7", "xc6s"])
def test_the_shortened_flow_maps_as_the_whole_one(tmp_path, family):
    script = f"synth_xilinx -family {family} -flatten -noiopad -noclkbuf -top top; tee -o out stat -json"
    whole = json.loads(plain_yosys(tmp_path, MIXED, script))["design"]["num_cells_by_type"]
    [netlist] = yosys.run_all({"top": synthesis_job({"top.v": MIXED}, "top", family)})
    assert Counter(cell.type for cell in netlist.cells) == whole
    assert count(netlist).dsp == 1


@pytest.mark.needs("yosys")
def test_cyclone_counts_m4k_blocks_and_9_bit_elements():
    found = yosys.synthesise({"top.v": MIXED}, "top", "cyclone2")
    assert (found.bram, found.dsp) == (3, 2)  # 1024 x 4 bits a block; 18 x 18 takes two elements
    assert found.lut >= 12


CHOICE_OF_RAMS = """
module top(input clk, we, re, input [6:0] wa, ra, input [17:0] a, b, output [17:0] y);
    reg [17:0] evens [0:127], odds [0:127];
    reg [17:0] even = 0, odd = 0;
    reg at_odd = 0;
    always @(posedge clk) begin
        if (we) begin evens[wa] <= a; odds[wa] <= b; end
        if (re) begin even <= evens[ra]; odd <= odds[ra]; at_odd <= a[0]; end
    end
    assign y = at_odd ? odd : even;
endmodule
"""


@pytest.mark.needs("yosys")
def test_cyclone_counts_a_multiplexer_that_yosys_makes_late():
    assert yosys.synthesise({"top.v": CHOICE_OF_RAMS}, "top", "cyclone2").lut >= 18


@pytest.mark.needs("yosys")
def test_the_delay_through_slices_is_that_of_yosys_sta(tmp_path):
    script = (
        "synth_xilinx -flatten -noiopad -noclkbuf -top top; write_verilog -noattr net.v; design -reset; "
        "read_verilog -lib -specify +/xilinx/cells_sim.v; read_verilog net.v; hierarchy -top top; "
        "tee -o out sta"
    )
    latest = int(re.search(r"Latest arrival time in .* is (\d+)", plain_yosys(tmp_path, ADDERS, script))[1])
    assert yosys.synthesise({"top.v": ADDERS}, "top").logic_delay_ns == pytest.approx(latest / 1000, abs=0.05)


@pytest.mark.parametrize(
    ("registers", "delay"),
    [({}, 2.823), ({"AREG": 1}, 2.952), ({"PREG": 1}, 2.739), ({"MREG": 1}, 1.671)],
)
def test_a_dsp_block_has_the_delays_of_the_library(registers, delay):
    netlist = Netlist({"a": [2]}, {"p": [3]}, [cell("DSP48E1", {"A": [2]}, {"P": [3]}, **registers)], {})
    assert time_netlists([(netlist, {})], {}).delay_ns == delay


def test_a_path_crosses_modules():
    netlist = Netlist({"i": [2]}, {"o": [3]}, [cell("LUT1", {"I0": [2]}, {"O": [3]})], {})
    library = {"LUT1": [(("I0", 0), ("O", 0), 100)]}
    chain = time_netlists(
        [(netlist, {"i": "in", "o": "link"}), (netlist, {"i": "link", "o": "out"})], library
    )
    assert (chain.delay_ns, chain.has_loop) == (0.2, False)
    assert [hop.module for hop in chain.path if hop.cell] == [0, 1]
    assert time_netlists([(netlist, {"i": "link", "o": "link"})], library).has_loop


def test_an_unknown_cell_is_named_and_equal_inverters_count_once():
    inverters = [cell("INV", {"I": [2]}, {"O": [net]}) for net in (4, 5)]
    netlist = Netlist({}, {}, [cell("XADC", {"I": [2]}, {"O": [3]}), *inverters], {})
    assert (count(netlist).uncounted, count(netlist).lut) == ({"XADC": 1}, 1)
    assert time_netlists([(netlist, {})], {"INV": []}).untimed == {"XADC"}
