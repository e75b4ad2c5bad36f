"""What stands between a board's pins and a design: the reset, the console, the peripherals, the LEDs."""

from dataclasses import dataclass
from typing import Any

from myhdl import ResetSignal, always, always_comb, always_seq, block

from hls.blocks.io.bus_switch import bus_switch
from hls.blocks.io.console import console
from hls.blocks.io.reset import reset_maker
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.frontend.processes.module import read_block
from hls.design.design import StreamDesign
from hls.design.link import Link, pack, unpack
from hls.lang.numbers import UInt
from hls.lang.peripheral import Peripheral, Taps
from hls.lang.registers import BUS_INPUTS, BUS_OUTPUTS, RegisterBus
from hls.lang.signals import signal
from hls.myhdl_compat.elaboration import scratch_signals


@dataclass(frozen=True)
class ShellSettings:
    bit_period: int
    button_active_low: bool
    leds: int


def shell_source(design: StreamDesign, name: str, settings: ShellSettings) -> ModuleSource:
    """Its ports on the design's side have the names of the design's own."""
    with scratch_signals():
        ports: dict[str, Any] = {
            "clk": signal(),
            "button": signal(init=settings.button_active_low),
            "locked": signal(),
            "rst": ResetSignal(1, active=1, isasync=False),
            "uart_rx": signal(init=True),
            "uart_tx": signal(init=True),
            "leds": signal(UInt[settings.leds]),
            "s_axis": Link.of(design.links[0]),
            "m_axis": Link.of(design.links[-1]),
        }
        buses = {stage.name: RegisterBus() for stage in design.stages if stage.registers()}
        pads = [_pad_signals(peripheral) for peripheral in design.peripherals]
        instance = shell(**ports, buses=list(buses.values()), pads=pads, design=design, settings=settings)
        for stage, bus in buses.items():
            ports |= {
                f"{stage}_{pin}": getattr(bus, pin.removeprefix("reg_")) for pin in BUS_INPUTS | BUS_OUTPUTS
            }
        ports |= {pad: wire for each in pads for pad, wire in each.items()}
        return ModuleSource(read_block(instance, ports, name))


def _pad_signals(peripheral: Peripheral) -> dict[str, Any]:
    wires: dict[str, Any] = {}
    for name, pad in peripheral.pads().items():
        if pad.open_drain:
            wires |= {f"{name}_low": signal(), f"{name}_level": signal(init=True)}
        else:
            wires[name] = signal(init=pad.idle)
    return wires


@block
def shell(
    clk: Any,
    button: Any,
    locked: Any,
    rst: Any,
    uart_rx: Any,
    uart_tx: Any,
    leds: Any,
    s_axis: Link,
    m_axis: Link,
    buses: list[RegisterBus],
    pads: list[dict[str, Any]],
    design: StreamDesign,
    settings: ShellSettings,
) -> Any:
    """The reset, a console on the UART, and the peripherals."""
    source, output = design.links[0], design.links[-1]
    hosts, unmapped, result = [RegisterBus.of_host()], signal(), m_axis.stream(output)
    parts = [reset_maker(clk, button, locked, rst, settings.button_active_low)]
    typed = s_axis
    for peripheral, own_pads in zip(design.peripherals, pads, strict=True):
        sensed, bus = Link.of(source), RegisterBus.of_host()
        taps = Taps(sensed.stream(source), result, bus, leds, m_axis.tdata, RegisterBus())
        parts.append(peripheral.hardware(clk, rst, taps, **own_pads))
        parts[-1].modctxt = True  # MyHDL objects to a block that a plain method hands on
        hosts += [bus] if peripheral.hosts else []
        buses = [*buses, taps.own_bus] if peripheral.has_registers else buses
        if peripheral.feeds:
            merged, typed = typed, Link.of(source)
            parts += [pack(taps.feed, sensed.tdata), merge(clk, rst, sensed, typed, merged)]
    if design.peripherals:
        parts.append(unpack(m_axis.tdata, result))
    if not any(peripheral.shows for peripheral in design.peripherals):
        parts.append(last_result(clk, rst, m_axis, leds))
    return (
        parts,
        console(clk, rst, uart_rx, uart_tx, typed, m_axis, hosts[0], unmapped, settings.bit_period),
        bus_switch(clk, rst, hosts, buses, unmapped),
    )


@block
def merge(clk: Any, rst: Any, usual: Link, rare: Link, merged: Link) -> Any:
    """A beat that has been offered stays until it is taken."""
    rare_turn = signal()

    @always_comb
    def choose() -> None:
        merged.tdata.next = rare.tdata if rare_turn else usual.tdata
        merged.tlast.next = rare.tlast if rare_turn else usual.tlast
        merged.tvalid.next = rare.tvalid if rare_turn else usual.tvalid

    @always_comb
    def answer() -> None:
        rare.tready.next = merged.tready and rare_turn
        usual.tready.next = merged.tready and not rare_turn

    @always_seq(clk.posedge, reset=rst)
    def take_turns() -> None:
        if merged.tready or not merged.tvalid:
            rare_turn.next = rare.tvalid and not rare_turn

    return choose, answer, take_turns


@block
def last_result(clk: Any, rst: Any, m_axis: Link, leds: Any) -> Any:
    @always(clk.posedge)
    def show() -> None:
        if rst:
            leds.next = 0
        elif m_axis.tvalid:
            leds.next = m_axis.tdata[len(leds) :]

    return show
