"""The templates of the top level and of the test benches."""

import functools
from pathlib import Path
from typing import Any

from hls.compiler.emit import verilog, vhdl
from hls.compiler.emit.myhdl import process_source
from hls.compiler.emit.names import comment_text


@functools.cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["comment"] = comment_text
    environment.globals.update(verilog=verilog, vhdl=vhdl, python_value=process_source.initial_value)
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.j2").render(**values)
