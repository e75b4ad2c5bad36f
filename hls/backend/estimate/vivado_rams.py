"""The block RAMs that Vivado takes beyond Yosys's, which packs a RAM more tightly."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from hls.backend.estimate.netlist import Netlist
from hls.backend.estimate.resources import BLOCK_RAMS
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.module_tree import ModuleTree
from hls.compiler.ir.netlist import Memory
from hls.compiler.transforms.rams.blocks import SHALLOWEST, block_rams

# Yosys names a block after its memory, its copy of that memory, and its place in the copy.
BLOCK = re.compile(r"(.+?)\.(\d+)\.\d+(\..*)?")


def extra_block_rams(trees: Mapping[str, ModuleTree], netlist: Netlist) -> float:
    """Yosys decides which memories are block RAMs, and how many copies their ports need.

    `trees` are by the path at which each lies in the netlist.
    """
    packed: dict[str, float] = defaultdict(float)
    copies: dict[str, set[str]] = defaultdict(set)
    for cell in netlist.cells:
        if cell.type in BLOCK_RAMS and (block := BLOCK.fullmatch(cell.name)):
            packed[block[1]] += BLOCK_RAMS[cell.type]
            copies[block[1]].add(block[2])
    return sum(
        max(0, len(copies[name]) * block_rams(memory.depth, memory.shape.bits) - packed[name])
        for path, tree in trees.items()
        for name, memory in _memories(tree.sources[tree.top], path)
        if memory.depth > SHALLOWEST  # the others have but one shape
    )


def _memories(source: ModuleSource, path: str) -> Iterator[tuple[str, Memory]]:
    yield from ((path + source.names[item], item) for item in source.storage if isinstance(item, Memory))
    for instance, child in source.children.items():
        yield from _memories(child, f"{path}{source.names[instance]}.")
