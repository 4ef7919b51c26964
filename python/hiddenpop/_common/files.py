"""Writing a file whole or not at all, and never over its own input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message


def destination(path: str | os.PathLike[str], inputs: Iterable[Path | None] = ()) -> Path:
    """Checks where an output will go, so that a bad path is refused before the work is done."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.exists() and not target.is_file():
        raise DataError(Message("bad_output.not_a_file", path=os.fspath(path)))
    if not target.parent.is_dir():
        raise DataError(Message("bad_output.no_folder", path=os.fspath(path)))
    if target.exists() and any(s and s.exists() and target.samefile(s) for s in inputs):
        raise DataError(Message("bad_output.is_input", path=os.fspath(path)))
    return target


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Gives a temporary path beside `target`, which replaces it only if the block succeeds."""
    temporary = target.with_name(f".hiddenpop-{secrets.token_hex(6)}{target.suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise DataError(
            Message("bad_output.file", path=str(target), reason=error.strerror or str(error))
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def replacing_all(folder: Path, stale: Iterable[Path], inputs: Iterable[Path]) -> Iterator[Path]:
    """Gives an empty folder. If the block succeeds, its files replace those in `folder`, and the
    `stale` ones there are removed. If anything fails, `folder` is put back as it was.
    """
    work = folder / f".hiddenpop-{secrets.token_hex(6)}"
    staged, inputs = work / "new", list(inputs)
    try:
        with ExitStack() as undo:
            _make_folder(folder, undo)
            undo.callback(shutil.rmtree, work, ignore_errors=True)
            staged.mkdir(parents=True)
            yield staged
            new = sorted(path.relative_to(staged) for path in staged.rglob("*") if path.is_file())
            old = [name for name in stale if (folder / name).is_file()]
            for number, name in enumerate(dict.fromkeys((*new, *old))):
                _make_folder((folder / name).parent, undo)
                destination(target := folder / name, inputs)
                if os.path.lexists(target):
                    undo.callback(target.rename(work / str(number)).replace, target)
                if name in new:
                    undo.callback((staged / name).rename(target).unlink)
            undo.pop_all()
        shutil.rmtree(work, ignore_errors=True)
    except OSError as error:
        raise DataError(
            Message("bad_output.folder", path=str(folder), reason=error.strerror or str(error))
        ) from error


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for path in reversed((folder, *folder.parents)):
        if not path.exists():
            path.mkdir()
            undo.callback(path.rmdir)
