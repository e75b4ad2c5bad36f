"""Names that are legal in Python, Verilog and VHDL, and distinct even without case."""

import re
import unicodedata

from hls.compiler.emit.reserved import is_reserved
from hls.compiler.ir.expr import Op

# What a temporary is called, by the operation whose result it holds.
PURPOSES = {
    Op.ADD: "sum",
    Op.SUB: "difference",
    Op.MUL: "product",
    Op.DIV: "quotient",
    Op.MOD: "remainder",
    Op.MUX: "choice",
    Op.TABLE: "entry",
    Op.SHL: "shifted",
    Op.SHR: "shifted",
    **dict.fromkeys((Op.LT, Op.LE, Op.EQ, Op.NE), "test"),
}


def legal(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")
    if not plain[:1].isalpha():
        plain = f"n_{plain}".rstrip("_")
    return f"{plain}_0" if is_reserved(plain) else plain


def comment_text(text: str) -> str:
    """One line that no tool can take for code or for a directive."""
    text = re.sub(r"[^ -~]|[\\\"`]|\*/|/\*", "?", text)
    return re.sub(r"(?i)\b(synthesis|synopsys|pragma|verilator|altera|psl)\b", r"(\1)", text)


class Names:
    """A scope. Inner scopes avoid the names of outer ones, so that nothing is hidden."""

    def __init__(self, outer: "Names | None" = None) -> None:
        self._outer = outer
        self._taken: set[str] = set()
        self._last_number: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._taken or (self._outer is not None and name in self._outer)

    def claim(self, wish: str) -> str:
        name = stem = legal(wish)
        while name in self:
            number = self._last_number[stem.lower()] = self._last_number.get(stem.lower(), 1) + 1
            name = f"{stem}_{number}"
        self._taken.add(name.lower())
        return name

    def claim_all(self, wishes: list[str]) -> list[str]:
        """Names that are legal as they stand are served first, so that no renamed one displaces them."""
        kept = {
            n: self.claim(wish) for n, wish in enumerate(wishes) if legal(wish) == wish and wish not in self
        }
        return [kept.get(n) or self.claim(wish) for n, wish in enumerate(wishes)]
