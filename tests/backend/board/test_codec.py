import numpy as np
import pytest

from hls import Array, Beats, HlsError, Int, Payload
from hls.blocks.io.wm8731 import Wm8731
from hls.design.load import load_design
from hls.design.reference import run_models
from tests.backend.board.rig import HERE, powered_up
from tests.backend.vendor.test_constraints import read_board_build
from tests.backend.vendor.vendor_projects import project

SET_UP_CLOCKS = 10 * 30 * 500  # nine writes, and the one that the chip misses
FRAME_CLOCKS = 4 * 1536
SHOWN_CLOCKS = 50_000
SMALL = [
    "baud=10000000",
    "signal.duration=400 ms",
    "signal.rate=4 kHz",  # so that the codec's samples are averaged in pairs
    "fir.taps=17",
    "fir.band=[0 Hz, 600 Hz]",
    "capture.length=8",
    "fft.size=8",
    "controller.hold=0 s",
    "peripherals=[wm8731, {result_leds: {duration: 1 ms}}]",
]


def with_codec(sound):
    word = sum(int(value) % 65536 << 16 * location for location, value in enumerate(sound.ravel()))
    return lambda top: (
        (HERE / "wm8731.v").read_text()
        + f"""
module rig (input wire clock, reset, uart_rx, output wire uart_tx, output wire [7:0] leds);
    wire i2c_sclk, aud_xck, aud_bclk, aud_adclrck, aud_adcdat;
    tri1 i2c_sdat;
    {top.top} board ({", ".join(f".{port.name}({port.name})" for port in top.ports)});
    wm8731 #({len(sound)}, {32 * len(sound)}'h{word:x})
        codec (clock, i2c_sclk, i2c_sdat, aud_xck, aud_bclk, aud_adclrck, aud_adcdat);
endmodule
"""
    )


@pytest.mark.needs("verilator")
def test_sound_at_the_codec_becomes_results_on_the_uart_and_the_leds():
    design = load_design("emg_spectral", SMALL)
    stimulus = design.stimulus
    sound = np.concatenate([stimulus["x"][stimulus.label == label][100:140] for label in range(3)])
    heard = np.concatenate([sound, np.zeros((64, 2), dtype=int)])
    x = heard.reshape(-1, 2, 2).sum(axis=1) // 2
    expected = run_models(design, Beats.of({"x": x}, last=np.zeros(len(x))))[-1]
    answers = expected["predicted"][expected["settled"] == 1]
    assert len(set(answers)) >= 2

    with powered_up(design, with_codec(sound)) as terminal:
        step, lit = 5000, []
        for _ in range((SET_UP_CLOCKS + len(heard) * FRAME_CLOCKS) // step):
            terminal.order(f"run {step}")
            lit.append(terminal.leds)
        output = terminal.output()
    for name, values in expected.fields.items():
        assert output[name].tolist() == values.tolist(), name
    assert [leds for leds in lit if leds] == np.repeat(1 << answers, SHOWN_CLOCKS // step).tolist()


@pytest.mark.parametrize(
    ("channels", "rate", "clock", "named"),
    [(3, 8000, 50e6, "signal.channels"), (2, 7000, 50e6, "signal.rate"), (2, 8000, 60e6, "Set clock")],
)
def test_what_the_codec_cannot_give_is_refused(channels, rate, clock, named):
    source = Payload({"x": Array[Int[16], channels]}, rate)
    with pytest.raises(HlsError) as error:
        Wm8731().connect(source, source, clock)
    assert named in error.value.hint


def test_the_codec_has_the_pins_of_the_boards_list():
    bits, pads, _ = read_board_build(project("emg_spectral", "verilog"), "de2_70")
    assert sorted(pad["bit"] for pad in pads) == sorted(bits)
    pins = {pad["bit"]: pad["pin"] for pad in pads}
    assert [pins[name] for name in Wm8731().pads()] == ["J18", "H18", "D17", "E17", "F19", "E19"]
