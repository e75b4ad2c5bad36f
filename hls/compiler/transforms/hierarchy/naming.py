"""What each module calls its signals, processes and instances."""

from collections import Counter, defaultdict
from typing import Any

from hls.compiler.ir.netlist import BlockInstance, Memory, Module, Process, Slice
from hls.compiler.transforms.hierarchy.borders import Borders, lineage

LONGEST_PATH = 2


class Naming:
    def __init__(self, borders: Borders) -> None:
        self.borders, self._labels = borders, _labels(borders)

    def path(self, block: BlockInstance, host: BlockInstance) -> str:
        """The labels from a module down to a block in it. The last few say enough."""
        below = lineage(block)[len(lineage(host)) :]
        return "_".join(self._labels[each] for each in below[-LONGEST_PATH:])

    def within(self, host: BlockInstance, block: BlockInstance, name: str) -> str:
        return name if block is host else f"{self.path(block, host)}_{name}"

    def own_names(self) -> dict[BlockInstance, dict[Any, str]]:
        """For each module, with those of the blocks that are written in it."""
        names: dict[BlockInstance, dict[Any, str]] = defaultdict(dict)
        for block, host in self.borders.hosts.items():
            start = self.within(host, block, "")
            for thing, name in block.names.items():
                names[host].setdefault(thing, start + name)
        return names

    def name_guests(self, module: Module, host: BlockInstance) -> None:
        """The signals of a process that has moved up to an array, as the outermost block calls them."""
        for process in module.processes:
            if process.owner and self.borders.hosts[process.owner] is not host:
                for block in lineage(process.owner)[len(lineage(host)) :]:
                    for signal in (s for s in (*process.reads, *process.drives) if s in block.names):
                        module.names.setdefault(signal, self.within(host, block, block.names[signal]))


def _labels(borders: Borders) -> dict[BlockInstance, str]:
    """A block is labelled by its variable, or else by its own name."""
    namesakes = Counter((block.parent, block.name) for block in borders.blocks if not block.label)
    own: dict[BlockInstance | None, list[Process]] = defaultdict(list)
    for process in borders.places:
        own[process.owner].append(process)
    labels = {block: block.label or block.name for block in borders.blocks}
    numbers: Counter[tuple[BlockInstance, str]] = Counter()
    for block in borders.blocks:
        if (parent := block.parent) and not block.label and namesakes[parent, block.name] > 1:
            labels[block] += f"_{_result(own[block], parent) or numbers[parent, block.name]}"
            numbers[parent, block.name] += 1
    return labels


def _result(processes: list[Process], parent: BlockInstance) -> str | None:
    """A block of one process is known best by what it gives, if that is one signal."""
    targets = processes[0].drives if len(processes) == 1 else ()
    keys = ((target, 0) if isinstance(target, Memory) else target for target in targets)
    named = [parent.names[key] for key in keys if key in parent.names]
    return named[0] if len(named) == 1 else None


def name_taps(module: Module, taps: dict[Any, Any]) -> None:
    """`taps` has the word or slice that each tap stands for."""
    for net in (*(port.net for port in module.ports), *module.storage):
        if (key := taps.get(net)) in module.names:
            module.names[net] = module.names[key]
        elif key:
            whole, position = (key.net, key.low) if isinstance(key, Slice) else key
            if whole in module.names:
                module.names[net] = f"{module.names[whole]}_{position}"
