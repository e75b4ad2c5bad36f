"""Writing files whole or not at all."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hls.support.errors import HlsError
from hls.support.termination import cleaning_up
from hls.support.text import is_input

Changes = Mapping[Path, str | None]  # None deletes the file


@cleaning_up()
def write_all(changes: Changes) -> None:
    """Makes every change. After a full disk or an interrupt, it has made none."""
    stamp = uuid.uuid4().hex[:8]
    drafts = {path: path.with_name(f".{path.name}.new-{stamp}") for path in changes}
    backups = {path: path.with_name(f".{path.name}.old-{stamp}") for path in changes}
    with ExitStack() as undo:
        for path, text in changes.items():
            if text is not None:
                _make_folder(path.parent, undo)
                undo.callback(drafts[path].unlink, missing_ok=True)
                drafts[path].write_bytes(text.encode())
        for path, text in changes.items():
            if os.path.lexists(path):
                undo.callback(_restore, backups[path], path)
                os.replace(path, backups[path])
            else:
                undo.callback(path.unlink, missing_ok=True)
            if text is not None:
                os.replace(drafts[path], path)
        undo.pop_all()
    for backup in backups.values():
        backup.unlink(missing_ok=True)


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A scratch file that becomes `path` if the block ends well. A bad path fails before the work."""
    if is_input(path):
        raise HlsError(f"'{path}' is an input of this run, and would be overwritten")
    if path.is_dir():
        raise HlsError(f"'{path}' is a folder, not a file")
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        yield path
        return
    path = path.resolve()
    with cleaning_up(), ExitStack() as undo:
        _make_folder(path.parent, undo)
        try:
            scratch = tempfile.TemporaryDirectory(prefix=".hlsflow-", dir=path.parent)
        except OSError as error:
            raise HlsError(f"cannot write '{path}': {error.strerror}") from None
        with scratch as folder:
            draft = Path(folder, path.name)
            yield draft
            if draft.exists():
                if path.exists():
                    shutil.copymode(path, draft)
                os.replace(draft, path)
                undo.pop_all()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if folder.is_dir():
        return
    if os.path.lexists(folder):
        raise HlsError(f"'{folder}' is a file, where a folder is needed")
    _make_folder(folder.parent, undo)
    folder.mkdir(exist_ok=True)
    undo.callback(_remove_if_empty, folder)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _restore(backup: Path, path: Path) -> None:
    if os.path.lexists(backup):
        os.replace(backup, path)
