"""One flat module into a tree of them. All share its nets, and each has its own names for them."""

import dataclasses
from collections import defaultdict

from hls.compiler.ir.netlist import BlockInstance, Instance, Memory, Module, Net, Port
from hls.compiler.ir.pins import pins_of
from hls.compiler.recursion import deep_recursion
from hls.compiler.transforms.hierarchy.borders import Borders, common_ancestor, lineage, used_by_top
from hls.compiler.transforms.hierarchy.naming import Naming, name_taps
from hls.compiler.transforms.hierarchy.taps import Taps

Modules = dict[BlockInstance, Module]


@deep_recursion()
def cut(flat: Module) -> Module:
    """The flat module stays as it is. Inner modules are called as their blocks are."""
    owner = next((process.owner for process in flat.processes if process.owner), None)
    if owner is None:
        return flat
    borders = Borders(flat, lineage(owner)[0])
    naming, taps = Naming(borders), Taps(borders)
    names = naming.own_names()
    names[borders.top] |= {port.net: port.net.name for port in flat.ports}
    names[borders.top] |= {pin.level: pin.level.name for pin in pins_of(flat)}
    modules: Modules = {
        block: Module(block.name, [], [], summary=block.summary, names=names[block])
        for block in borders.blocks
        if borders.hosts[block] is block
    }
    modules[borders.top] = dataclasses.replace(flat, processes=[], instances=[], names=names[borders.top])
    for process, place in borders.places.items():
        host = borders.hosts[place]
        modules[host].processes.append(process := taps.applied(process, host))
        if process.owner:
            names[host][process] = naming.within(host, process.owner, process.label or process.name)
    for process, host in taps.wiring():
        modules[host].processes.append(process)
    _add_ports(modules, borders.top)
    for block, module in modules.items():
        if block.parent:
            host = borders.hosts[block.parent]
            modules[host].instances.append(Instance(naming.path(block, host), module))
    tapped = {net: key for key, net in taps.nets.items()}
    for block, module in reversed(modules.items()):
        name_taps(module, tapped)
        naming.name_guests(module, block)
        _name_after_instances(module)
        if block.parent:
            _order_ports(module, block, tapped)
    return modules[borders.top]


def _add_ports(modules: Modules, top: BlockInstance) -> None:
    users: dict[Net | Memory, set[BlockInstance]] = defaultdict(set)
    drivers: dict[Net | Memory, BlockInstance] = {}
    for signal in used_by_top(modules[top]):
        users[signal].add(top)
    for block, module in modules.items():
        for process in module.processes:
            drivers |= dict.fromkeys(process.drives, block)
            for signal in (*process.reads, *process.drives):
                users[signal].add(block)
    for net, blocks in users.items():
        if len(blocks) > 1:
            assert isinstance(net, Net)
            depth = len(lineage(common_ancestor(blocks)))
            driving = lineage(drivers.get(net, top))
            for block in {each for user in blocks for each in lineage(user)[depth:] if each in modules}:
                modules[block].ports.append(Port(net, block in driving))


def _name_after_instances(module: Module) -> None:
    """A net that only passes through the block is named after a port that it joins, an output if any."""
    for output in (True, False):
        for instance in module.instances:
            for port in instance.module.ports:
                if port.output == output and port.net in instance.module.names:
                    module.names.setdefault(port.net, f"{instance.label}_{instance.module.names[port.net]}")


def _order_ports(module: Module, block: BlockInstance, tapped: dict[Net, object]) -> None:
    """As the block's arguments are, and then by name."""
    order = {thing: position for position, thing in enumerate(block.names)}
    module.ports.sort(
        key=lambda port: (order.get(tapped.get(port.net, port.net), len(order)), module.name_of(port.net))
    )
