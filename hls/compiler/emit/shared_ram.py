"""A true dual-port RAM in VHDL-93 is a shared variable, since a signal has one driver.

A variable changes at once, so a port would read old or new data as the simulator orders its processes.
Lines that synthesis skips take each write back, and make it again a delta later, when a signal would change.
"""

import itertools

from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.ir.netlist import Block, Drive, For, If, Memory, Process

OFF, ON = "-- synthesis translate_off", "-- synthesis translate_on"
_PARTS = ("changed", "edges", "places", "kept", "noted", "held", "note", "swap", "hold_back", "commit")

_DECLARATIONS = """\
signal {changed}: boolean := false;  -- wakes logic that reads {ram}
{OFF}
-- Writes to {ram} wait for a delta, so that both ports read what it held before the edge.
signal {edges}: std_logic_vector(0 to 1);
type {t_places} is array (0 to {last}) of natural;
type {t_kept} is array (0 to {last}) of {word};
shared variable {places}: {t_places};
shared variable {kept}: {t_kept};
shared variable {noted}, {held}: natural := 0;
procedure {note}({n}: natural) is
begin
    {places}({noted}) := {n};
    {kept}({noted}) := {ram}({n});
    {noted} := {noted} + 1;
end procedure {note};
procedure {swap}({n}: natural) is
    constant {was}: {word} := {ram}({places}({n}));
begin
    {ram}({places}({n})) := {kept}({n});
    {kept}({n}) := {was};
end procedure {swap};
procedure {hold_back} is
begin
    for {n} in {noted} - 1 downto {held} loop
        {swap}({n});
    end loop;
    {held} := {noted};
end procedure {hold_back};
{ON}"""

_COMMIT = """\
{OFF}
{edges} <= {clocks};
{commit}: process ({edges}) is
begin
    for {n} in 0 to {noted} - 1 loop
        {swap}({n});
        {changed} <= not {changed};
    end loop;
    {noted} := 0;
    {held} := 0;
end process {commit};
{ON}"""


class SharedRam:
    def __init__(self, source: ModuleSource, memory: Memory, ports: list[Process], word: str) -> None:
        self.name, self.ports, claim = source.names[memory], ports, source.scope.claim
        self._fields = {
            **{part: claim(f"{self.name}_{part}") for part in _PARTS},
            **{f"t_{part}": claim(f"t_{self.name}_{part}") for part in ("places", "kept")},
            "n": claim("place"),
            "was": claim("was"),
            "ram": self.name,
            "word": word,
            "OFF": OFF,
            "ON": ON,
            "last": str(sum(_writes(port.body, memory) for port in ports) - 1),
            "clocks": " & ".join(source.names[port.clock.net] for port in ports if port.clock),
        }
        self.changed = self._fields["changed"]

    def declarations(self) -> str:
        return _DECLARATIONS.format_map(self._fields)

    def committing(self) -> list[str]:
        return [_COMMIT.format_map(self._fields)]

    def before_write(self, target: str) -> list[str]:
        """The target is a word, as in `ram(index)`, or some of its bits."""
        brackets = target.removeprefix(self.name)
        depths = itertools.accumulate((letter == "(") - (letter == ")") for letter in brackets)
        return [OFF, f"{self._fields['note']}{brackets[: list(depths).index(0) + 1]};", ON]

    def after_port(self) -> list[str]:
        return [OFF, f"{self._fields['hold_back']};", ON]


def _writes(block: Block, memory: Memory) -> int:
    """No run of the block makes more."""
    count = 0
    for step in block:
        if isinstance(step, If):
            count += max(_writes(step.then, memory), _writes(step.otherwise, memory))
        elif isinstance(step, For):
            count += step.counter.count * _writes(step.body, memory)
        else:
            count += isinstance(step, Drive) and step.target is memory
    return count
