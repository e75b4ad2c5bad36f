"""Which net or memory word each MyHDL signal becomes."""

from typing import Any

from myhdl import Constant, EnumItemType, intbv

from hls.compiler.frontend.processes.bit_vectors import Item, Vector
from hls.compiler.frontend.reading.kinds import BOOL, Kind
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import EnumType, Memory, Net, Shape
from hls.lang.numbers import BIT, Range
from hls.lang.signals import Ram
from hls.myhdl_compat import objects
from hls.support.errors import HlsError


class Storage:
    """A list becomes an array when something indexes it by a variable, unless it is kept `apart`."""

    A_BIT = (BIT, Shape.of(BIT))

    def __init__(self, names: dict[int, str]) -> None:
        self.names = names
        self.apart: set[int] = set()  # signals that must be nets of their own
        self.stale = False  # a process that was read earlier would now be read differently
        self._nets: dict[int, Net] = {}
        self._words: dict[int, tuple[Memory, int]] = {}
        self._memories: dict[int, tuple[Any, Memory | None]] = {}
        self._members: dict[Memory, list[Any]] = {}
        self._enums: dict[int, EnumType] = {}
        self.bits: dict[Net, list[Net]] = {}  # of the vectors that are split into a net for each bit
        self.tristates: dict[int, Any] = {}  # those met so far, by id
        self.pins: set[int] = set()  # those that are ports
        self.idle_drives: set[object] = set()  # of a driver's value, where it lets go
        self._enables: dict[int, Net] = {}

    @staticmethod
    def idle_value(values: Range) -> int:
        return min(max(0, values.lo), values.hi)

    def enable(self, signal: Any) -> Net:
        """The bit that says that a tristate signal or a driver is not None."""
        return self._enables.setdefault(id(signal), Net(f"{self.name(signal)}_enable", *self.A_BIT))

    def name(self, thing: Any, otherwise: str = "net") -> str:
        return self.names.get(id(thing), otherwise)

    def enum(self, item: Any) -> EnumType:
        source = objects.enum_of(item)
        if id(source) not in self._enums:
            items = {int(each): name for name, each in objects.items_of(source).items()}
            self._enums[id(source)] = EnumType(self.name(source, "state"), items, objects.encoding_of(source))
        return self._enums[id(source)]

    def item_kind(self, item: Any) -> Kind:
        return Item(enum=self.enum(item))

    def split(self, net: Net) -> None:
        self.bits[net] = [
            Net(f"{net.name}_{n}", BIT, Shape.of(BIT), net.init >> n & 1) for n in range(net.shape.bits)
        ]
        self.stale = True

    def value(self, net: Net) -> Expr:
        if net not in self.bits:
            return ops.read(net)
        joined = ops.concat([(ops.read(bit), 1) for bit in reversed(self.bits[net])])
        return ops.bits(joined, 0, net.shape.bits, net.shape.signed)

    def kind(self, signal: Any) -> Kind:
        value, name = objects.initial_value(signal), self.name(signal, "this signal")
        if isinstance(signal, objects.TRISTATES):
            self.tristates[id(objects.tristate_of(signal))] = objects.tristate_of(signal)
            if isinstance(value, EnumItemType):
                raise HlsError(f"the tristate signal '{name}' holds an enum", hint="Make it an intbv.")
        if isinstance(signal, objects.DelayedSignal) and signal.delay:
            raise HlsError(f"'{name}' has a delay, which a circuit does not keep", hint="Leave out delay=.")
        if isinstance(value, bool):
            return BOOL
        if isinstance(value, EnumItemType):
            return self.item_kind(value)
        if isinstance(value, intbv) and len(value):
            kind = Vector.of(value)
            return kind if kind.bounds else Vector.sized(len(value))
        raise HlsError(
            f"'{name}' has no width",
            hint="Declare it as Signal(intbv(0, min=..., max=...)) or Signal(bool(0)).",
        )

    def declare(self, name: str, kind: Kind, init: int) -> Net:
        if isinstance(kind, Item) and kind.enum:
            codes = kind.enum.items
            bits = max(1, max(codes).bit_length(), len(codes) if kind.enum.encoding == "one_cold" else 1)
            return Net(name, Range(min(codes), max(codes)), Shape(bits), init, kind.enum)
        if isinstance(kind, Vector) and kind.bounds:
            return Net(name, kind.bounds, Shape(kind.width, kind.bounds.signed), init)
        return Net(name, BIT, Shape.of(BIT), init)

    def net(self, signal: Any) -> Net:
        """The signal as a net of its own."""
        if id(signal) in self._words:
            self.keep_apart(self._words[id(signal)][0])
        self.apart.add(id(signal))
        return self._net(signal)

    def _net(self, signal: Any) -> Net:
        if id(signal) not in self._nets:
            net = self.declare(self.name(signal), self.kind(signal), int(objects.initial_value(signal)))
            if isinstance(signal, objects.TRISTATES):
                net.init = self.idle_value(net.range)
            self._nets[id(signal)] = net
        return self._nets[id(signal)]

    def locate(self, signal: Any) -> tuple[Net | Memory, int | None]:
        return self._words.get(id(signal)) or (self._net(signal), None)

    def made(self) -> dict[int, list[tuple[Any, str]]]:
        """What each of the user's objects became, by its id, with what that adds to the object's name."""
        things: dict[int, Any] = {**self._nets, **self._words, **self._enums}
        things |= {key: memory for key, (_, memory) in self._memories.items() if memory}
        return {
            key: [(thing, ""), *((bit, f"_{n}") for n, bit in enumerate(self.bits.get(thing, ())))]
            for key, thing in things.items()
        }

    def members(self, memory: Memory) -> list[Any]:
        return self._members.get(memory, [])

    def keep_apart(self, memory: Memory) -> None:
        for signal in self._members.pop(memory):
            self.apart.add(id(signal))
            del self._words[id(signal)]
        self._memories = {
            key: (held, None if m is memory else m) for key, (held, m) in self._memories.items()
        }
        self.stale = True

    def memory(self, words: list[Any] | Ram) -> Memory | None:
        if id(words) not in self._memories:
            if isinstance(words, Ram):
                shape = Shape(words.values.bits, words.values.signed)
                memory: Memory | None = Memory(
                    self.name(words, "ram"), words.values, shape, len(words), words.init
                )
            else:
                memory = self._array(words)
            if memory:
                memory.source = words
            self._memories[id(words)] = (words, memory)
        return self._memories[id(words)][1]

    def _array(self, signals: list[Any]) -> Memory | None:
        identities = [id(signal) for signal in signals]
        if existing := self._words.get(identities[0]):
            if identities == [id(signal) for signal in self._members[existing[0]]]:
                return existing[0]
        kind = self.kind(signals[0])
        for signal in signals:
            special = isinstance(signal, (objects.ShadowSignal, objects.TristateDriver, Constant))
            special = special or objects.follows_another(signal)
            if special or id(signal) in self.apart or id(signal) in self._words or self.kind(signal) != kind:
                return None
        if len(set(identities)) < len(signals) or isinstance(kind, Item):
            return None
        word = self.declare("", kind, 0)
        init = tuple(int(objects.initial_value(signal)) for signal in signals)
        memory = Memory(
            self.name(signals, "array"), word.range, word.shape, len(signals), init if any(init) else ()
        )
        self._members[memory] = signals
        self._words.update((key, (memory, index)) for index, key in enumerate(identities))
        self.stale = self.stale or any(key in self._nets for key in identities)
        return memory
