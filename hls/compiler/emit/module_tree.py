"""A flat module, written as a tree of modules. Instances whose text is the same share one."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable
from dataclasses import dataclass

from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.names import Names, legal
from hls.compiler.ir.netlist import Module
from hls.compiler.recursion import deep_recursion
from hls.compiler.transforms.hierarchy.cut import cut
from hls.compiler.transforms.rams.banks import split_into_banks
from hls.compiler.transforms.rams.write_ports import merge_writes


@dataclass(frozen=True)
class ModuleTree:
    """By the modules' names, each after those that it instantiates. The top is last."""

    sources: dict[str, ModuleSource]
    texts: dict[str, str]

    @property
    def top(self) -> str:
        return next(reversed(self.texts))

    def files(self, suffix: str) -> dict[str, str]:
        """Verilog's tools look for a module in a file of its name. VHDL's need the files in order."""
        if suffix == ".v":
            return {name + suffix: text for name, text in self.texts.items()}
        return {self.top + suffix: "\n\n".join(self.texts.values())}


def write_tree(
    flat: ModuleSource, language: str, write: Callable[[ModuleSource, str], str], taken: Names
) -> ModuleTree:
    """`taken` has the names of the design's other modules, and gets the new ones."""
    if language == "myhdl":
        return ModuleTree({flat.name: flat}, {flat.name: write(flat, language)})
    tree, by_text = ModuleTree({}, {}), dict[str, ModuleSource]()
    by_hand = " ".join(p for code in flat.module.black_boxes for p in code.pieces if isinstance(p, str))
    taken.claim_all([flat.name, *re.findall(rf"(?i)\b{flat.name}_\w+", by_hand)])

    @deep_recursion()
    def with_rams(module: Module) -> Module:
        return split_into_banks(merge_writes(module), flat.given)

    def add(module: Module) -> ModuleSource:
        children = [add(instance.module) for instance in module.instances]
        wish = _qualified(flat.name, module.name)
        source = ModuleSource(dataclasses.replace(with_rams(module), name=wish), children, language == "vhdl")
        text = write(source, language)
        if text not in by_text:
            by_text[text], source.name = source, taken.claim(wish)
            tree.sources[source.name] = source
            tree.texts[source.name] = text if source.name == wish else write(source, language)
        return by_text[text]

    top = cut(flat.given)
    source = ModuleSource(with_rams(top), [add(each.module) for each in top.instances])
    tree.sources[flat.name], tree.texts[flat.name] = source, write(source, language)
    return tree


def _qualified(top: str, block: str) -> str:
    """The block `svm_bank` in the stage `emg_svm` is `emg_svm_bank`."""
    return legal(f"{top}_{block.removeprefix(top.rpartition('_')[2] + '_')}")
