"""Tristate ports. To all but the writers of HDL, each is three plain ports and some logic."""

from dataclasses import dataclass

from hls.compiler.ir.netlist import Module, Net, Port


@dataclass(eq=False)
class Pin(Port):
    """An input, whose net is the level that the outside gives the pin while the circuit lets go."""

    level: Net  # what the circuit reads; a process makes it from the other three
    value: Net  # an output port, as is `enable`
    enable: Net

    @staticmethod
    def value_name(port: str) -> str:
        """With a dot, so that no port of the user's has this name."""
        return f"{port}.out"

    @staticmethod
    def enable_name(port: str) -> str:
        return f"{port}.oe"

    @staticmethod
    def driver_name(port: str, number: int | str = "") -> str:
        return f"{port}.driver{number}"


def pins_of(module: Module) -> list[Pin]:
    return [port for port in module.ports if isinstance(port, Pin)]
