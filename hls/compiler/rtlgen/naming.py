"""Names for the values of a kernel's circuit, from those in its Python."""

from collections import Counter

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Table
from hls.compiler.ir.program import Origins

OPERATORS = {
    Op.ADD: "add",
    Op.SUB: "subtract",
    Op.MUL: "multiply",
    Op.SUM_OF_PRODUCTS: "multiply-accumulate",
    Op.DIV: "divide",
    Op.MOD: "modulo",
    Op.MUX: "select",
    Op.TABLE: "table",
    Op.SHL: "shift",
    Op.SHR: "shift",
    **dict.fromkeys((Op.LT, Op.LE, Op.EQ, Op.NE), "compare"),
    **dict.fromkeys((Op.AND, Op.OR, Op.XOR, Op.NOT), "logic"),
}
NOUNS = {"add": "sum", "subtract": "difference", "multiply": "product", "select": "choice", "compare": "test"}


class Naming:
    """Shared by all the datapaths of one circuit."""

    def __init__(self, origins: Origins) -> None:
        self.origins = origins
        self._counts: Counter[str] = Counter()
        self._names: dict[Expr, str] = {}
        self._tables: dict[tuple[Table, int], Table] = {}

    def __call__(self, node: Expr) -> str:
        if node not in self._names:
            operator = OPERATORS.get(node.op, "value")
            stem = (
                node.detail.name
                if node.op is Op.READ
                else self.origins.names.get(node) or NOUNS.get(operator, operator)
            )
            self._counts[stem] += node.op is not Op.READ
            self._names[node] = stem if node.op is Op.READ else f"{stem}_{self._counts[stem]}"
        return self._names[node]

    def look_up(self, table: Table, index: Expr) -> Expr:
        """An entry for every value of the index's bits, since one that is not used may be anything."""
        size = 1 << index.range.bits
        padded = (*table.values, *[table.values[-1]] * size)[:size]
        return ops.table(self._tables.setdefault((table, size), Table(table.name, padded)), index)
