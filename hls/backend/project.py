"""Everything that `convert` writes for one design."""

from dataclasses import dataclass

from hls.backend.bench.files import Observer, bench_files
from hls.backend.rtl.hdl import Hdl, convert_design
from hls.backend.vendor.builds import Build, plan_builds
from hls.design.design import Design
from hls.support.errors import HlsError


@dataclass(frozen=True)
class Project:
    hdl: Hdl
    files: dict[str, str]  # by their path in the design's output folder
    builds: list[Build]


def make_project(design: Design, target: str, observe: Observer | None = None) -> Project:
    hdl = convert_design(design, target)
    files = {f"{target}/{name}": text for name, text in hdl.files.items()}
    if target == "myhdl":
        return Project(hdl, files, [])
    builds = list(plan_builds(design, hdl))
    for build in builds:
        for name, text in build.files().items():
            if files.setdefault(name, text) != text:
                hint = f"Rename the board '{build.name}', or the stage that is called like it."
                raise HlsError(f"two different files would be called '{name}'", hint=hint)
    files |= {f"tb/{name}": text for name, text in bench_files(design, hdl, observe).items()}
    return Project(hdl, files, builds)
