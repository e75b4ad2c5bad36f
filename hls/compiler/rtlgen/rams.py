"""The RAM of an array, in the forms that synthesis tools infer.

A block RAM has one port that writes or reads, and one that reads. For more reads it has copies, which are all
written alike. A LUT RAM is read wherever its word is needed.
"""

from collections.abc import Sequence
from functools import partial

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, If, Memory, Net, Process, Shape
from hls.compiler.ir.program import Array, Load, Store, register
from hls.compiler.rtlgen.control import any_of, first_of
from hls.compiler.rtlgen.datapath import Wires
from hls.compiler.rtlgen.interface import Interface
from hls.compiler.rtlgen.region import RegionCircuit
from hls.compiler.schedule.dependences import is_block_ram
from hls.lang.numbers import Range

User = tuple[RegionCircuit, Load | Store]
READS, WRITES = "read", "shared"  # the two ports


class RamCircuit:
    def __init__(self, array: Array, circuits: list[RegionCircuit], wires: Wires) -> None:
        self.array, self.wires = array, wires
        users = [
            (c, s)
            for c in circuits
            for s in c.region.steps
            if isinstance(s, (Load, Store)) and s.array is array
        ]
        self.stores = [(circuit, step) for circuit, step in users if isinstance(step, Store)]
        loads = [(circuit, step) for circuit, step in users if isinstance(step, Load)]
        copies = max(circuit.schedule.copies.get(array, 1) for circuit, _ in users)
        # A word for every value of the address, as one may be read before its guard is known.
        # The HDL leaves out those past the array's end, where that saves block RAMs.
        self.addresses, words = Range.below(array.length).full, (array.range | Range(0, 0)).full
        initial = array.initial if array.initial and any(array.initial) else ()
        names = [f"{array.name}_copy{n}" for n in range(copies)] if copies > 1 else [array.name]
        shape = Shape(words.bits, words.signed)
        self.memories = [
            Memory(name, words, shape, self.addresses.size, initial, needed=array.length) for name in names
        ]
        self.ports: dict[tuple[int, str], tuple[Net, list[User]]] = {}
        for circuit, load in loads:
            source = (
                partial(self._from_port, self._port_for(circuit, load))
                if is_block_ram(array)
                else self._at_once
            )
            circuit.datapath.sources[ops.read(load.word)] = partial(source, circuit, load)

    def _port_for(self, circuit: RegionCircuit, load: Load) -> Net:
        schedule, copies = circuit.schedule, circuit.schedule.copies[self.array]
        together = [
            step
            for step in circuit.region.steps
            if isinstance(step, Load)
            and step.array is self.array
            and (schedule.cycles[step] - schedule.cycles[load]) % schedule.interval == 0
        ]
        second, copy = divmod(together.index(load), copies)
        key, memory = (copy, WRITES if second else READS), self.memories[copy]
        word, users = self.ports.setdefault(key, (register(f"{memory.name}_{key[1]}_word", memory.range), []))
        users.append((circuit, load))
        return word

    def _at_once(self, circuit: RegionCircuit, load: Load, as_wire: bool) -> Expr:
        index = circuit.datapath.at(load.index, circuit.schedule.cycles[load], as_wire)
        return ops.assume(ops.load(self.memories[0], self._address(index)), load.word.range)

    def _address(self, index: Expr) -> Expr:
        """Its low bits, whatever was assumed of it."""
        return ops.bits(index.core, 0, self.addresses.bits)

    def _from_port(self, port: Net, circuit: RegionCircuit, load: Load, as_wire: bool) -> Expr:
        """A store in the same cycle has not reached the RAM yet, so its word is taken in place of the old."""
        word, cycles, wire = ops.read(port), circuit.schedule.cycles, circuit.datapath.wire
        for store in circuit.schedule.stores_before(load):
            after = cycles[store] + 1
            same = ops.eq(
                self._address(wire(store.index, after)), self._address(wire(load.index, cycles[load] + 1))
            )
            stored = ops.and_(circuit.control.valid(after), wire(store.when, after))
            word = ops.mux(ops.and_(stored, same), wire(store.value, after), word)
        return ops.assume(word, load.word.range)

    def _chosen(self, name: str, users: Sequence[User], is_index: bool = True) -> Expr:
        choices = []
        for circuit, step in users:
            value = (
                self._address(circuit.operand(step, step.index))
                if is_index
                else circuit.operand(step, step.operands[1])
            )
            choices.append((circuit.control.active(circuit.schedule.cycles[step]), value))
        return self.wires.of(name, first_of(choices), self.array.location)

    def _written(self) -> Expr:
        """The data that is stored where `writes` holds."""
        name = self.array.name
        enables = [ops.and_(circuit.control.advance, circuit.issues(store)) for circuit, store in self.stores]
        self.writes = self.wires.of(f"{name}_writes", any_of(enables), self.array.location)
        return self._chosen(f"{name}_data", self.stores, is_index=False) if self.stores else ops.ZERO

    def processes(self, ports: Interface) -> list[Process]:
        name, location, data = self.array.name, self.array.location, self._written()
        written_at = self._chosen(f"{name}_write_address", self.stores) if self.stores else ops.ZERO
        processes = []
        for copy, memory in enumerate(self.memories):
            body: Block = []
            address = written_at
            for port in (port for port in (WRITES, READS) if (copy, port) in self.ports):
                word, users = self.ports[copy, port]
                index = self._chosen(
                    f"{memory.name}_{port}_address", [*(self.stores if port == WRITES else []), *users]
                )
                address = index if port == WRITES else address
                stalled = any_of(
                    [ops.not_(circuit.control.advance) for circuit in dict.fromkeys(c for c, _ in users)]
                )
                body.append(If(ops.not_(stalled), [Drive(word, ops.load(memory, index), location)]))
            body += [If(self.writes, [Drive(memory, data, location, address)])] if self.stores else []
            processes.append(ports.clocked(f"{memory.name}_ram", body, location))
        return processes


class WordCircuit(RamCircuit):
    """An array of one word is a register."""

    def __init__(self, array: Array, circuits: list[RegionCircuit], wires: Wires) -> None:
        super().__init__(array, circuits, wires)
        self.word = register(array.name, self.memories[0].range, array.initial[0] if array.initial else 0)

    def _at_once(self, circuit: RegionCircuit, load: Load, as_wire: bool) -> Expr:
        return ops.assume(ops.read(self.word), load.word.range)

    def processes(self, ports: Interface) -> list[Process]:
        stored = Drive(self.word, self._written(), self.array.location)
        return [
            ports.clocked(f"{self.array.name}_register", [If(self.writes, [stored])], self.array.location)
        ]


def circuit_of(array: Array, circuits: list[RegionCircuit], wires: Wires) -> RamCircuit:
    return (WordCircuit if array.length == 1 else RamCircuit)(array, circuits, wires)
