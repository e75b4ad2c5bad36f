"""`try` and `except StopIteration`, around a `next` of the input stream."""

import ast

from hls.compiler.frontend.kernels.loops import LoopReader
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.source import Scope
from hls.support.errors import HlsError


class CatchingReader(LoopReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.handlers: list[tuple[Scope, list[Path]]] = []  # of StopIteration, the innermost last

    def read_Try(self, node: ast.Try) -> None:
        match node:
            case ast.Try(handlers=[ast.ExceptHandler(ast.Name() as kind, None) as handler], finalbody=[]):
                if not (self.findings.is_streaming and self.visit(kind) is StopIteration):
                    return super().read_Try(node)
            case _:
                return super().read_Try(node)
        stopped, waiting, outer = list[Path](), self.waiting, self.handlers
        self.handlers = [*outer, (self.scope, stopped)]
        try:
            ends = self.attempt(lambda: self.execute(node.body))
        finally:
            self.handlers = outer
        ends = ends and self.attempt(lambda: self.execute(node.orelse))
        self.waiting += len(ends)  # so that the handler's path keeps its conditions
        if self.attempt(lambda: self.arrive(stopped, [], [], waiting)):
            handled = self.attempt(lambda: self.execute(handler.body))
        else:
            handled = []
        self.arrive(ends, handled, [], waiting)

    def stop_handler(self) -> list[Path] | None:
        """Where a StopIteration goes from here, if the kernel catches it."""
        if self.handlers and self.handlers[-1][0] is not self.scope:
            raise HlsError(
                "StopIteration is caught only in the function that calls next()",
                hint="Give next() a default.",
            )
        return self.handlers[-1][1] if self.handlers else None
