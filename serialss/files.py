"""Writing users' files: all of them whole, or none, and never over an input.

A new file is written beside its place and renamed into it. It takes the mode and the owner of the
file that it replaces. A symbolic link is followed, and a read-only file is refused.
"""

import os
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4


class _Output(NamedTuple):
    path: Path  # As the user gave it.
    target: Path  # Where it lands: links followed, and `..` taken out.
    scratch: Path
    backup: Path


def check_writable(paths: Iterable[Path], sources: Iterable[Path] = ()) -> None:
    """Raise now what writing to `paths` would raise later, and refuse any of the `sources`."""
    paths, sources = list(paths), list(sources)
    for path in paths:
        if any(_same_file(path, source) for source in sources):
            raise ValueError(f"{path} is one of the inputs: give the output another name")
    with ExitStack() as cleanup:
        _stage(paths, cleanup)


@contextmanager
def replacing_all(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """A scratch file for each path. If the block ends without an error, all take their places.

    If one cannot, those before it are put back. A scratch file has its path's suffix.
    """
    with ExitStack() as cleanup:
        outputs = _stage(paths, cleanup)
        yield [output.scratch for output in outputs]
        _commit(outputs)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """`replacing_all` for one file."""
    with replacing_all([path]) as (scratch,):
        yield scratch


def write_all(contents: Mapping[Path, bytes]) -> None:
    """Give each path its content, or leave them all as they were."""
    with replacing_all(list(contents)) as scratches:
        for (path, content), scratch in zip(contents.items(), scratches, strict=True):
            with _naming(path):
                scratch.write_bytes(content)


def _same_file(one: Path, other: Path) -> bool:
    one, other = Path(os.path.realpath(one)), Path(os.path.realpath(other))
    with suppress(OSError):
        return one.samefile(other)
    return one == other


def _stage(paths: Sequence[Path], cleanup: ExitStack) -> list[_Output]:
    """Make empty scratch files. `cleanup` removes them, and any new folder that stays empty."""
    outputs: dict[Path, _Output] = {}
    for path in paths:
        target = Path(os.path.realpath(path))
        if twin := outputs.get(target):
            raise ValueError(f"{twin.path} and {path} are one file: give each its own name")
        with _naming(path):
            replaces = _is_replaceable(path, target)
            _make_folder(target.parent, cleanup)
            scratch = target.with_name(f".serialss-{uuid4().hex[:12]}{path.suffix}")
            cleanup.callback(_attempt, scratch.unlink)
            # No one else may read it until it has the mode of the file that it replaces.
            scratch.touch(0o600 if replaces else 0o666, exist_ok=False)
        outputs[target] = _Output(path, target, scratch, scratch.with_name(f"{scratch.name}.old"))
    return list(outputs.values())


def _is_replaceable(path: Path, target: Path) -> bool:
    """Whether there is a file to replace. Anything there that must stay is an error."""
    try:
        mode = target.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return False
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(f"{path} is a folder: give the name of a file")
    if not stat.S_ISREG(mode):
        raise OSError(f"{path} is a device or a pipe: give the name of a file")
    # A rename asks only the folder's permission, and root is refused nothing.
    if not mode & 0o222 or not os.access(target, os.W_OK):
        raise PermissionError(f"{path} is read-only: make it writable, or give another name")
    os.close(os.open(target, os.O_WRONLY))  # Windows refuses this while Excel has it open.
    return True


def _make_folder(folder: Path, cleanup: ExitStack) -> None:
    if folder.is_dir():
        return
    if folder.exists():
        raise NotADirectoryError(f"{folder} is a file: give another folder")
    if folder.parent != folder:
        _make_folder(folder.parent, cleanup)
    cleanup.callback(_attempt, folder.rmdir)
    folder.mkdir(exist_ok=True)


def _commit(outputs: Sequence[_Output]) -> None:
    """Rename every scratch file into its place, or undo the renames made so far."""
    begun = []
    try:
        for output in outputs:
            with _naming(output.path):
                output.scratch.stat()
                begun.append(output)
                if _is_replaceable(output.path, output.target):
                    _back_up(output.target, output.backup)
                    _take_attributes(output.scratch, output.target)
                output.scratch.replace(output.target)
    except BaseException as error:
        if stranded := "".join(map(_roll_back, reversed(begun))):
            raise OSError(f"{error}.{stranded}") from error
        raise
    with ExitStack() as cleanup:  # An interruption of one removal does not stop the others.
        for output in outputs:
            cleanup.callback(_attempt, output.backup.unlink)


def _roll_back(output: _Output) -> str:
    """Put the old file back, or return a sentence that says why not."""
    _, target, scratch, backup = output
    try:
        if scratch.exists():  # It was never renamed.
            _attempt(backup.unlink)
        elif backup.exists():
            backup.replace(target)
        else:
            target.unlink()
    except OSError:
        kept = f": its old content is in {backup}" if os.path.lexists(backup) else ""
        return f" {target} was written and could not be taken back{kept}."
    return ""


def _back_up(target: Path, backup: Path) -> None:
    # In a shared folder such as /tmp, a link to another's file could not be removed again.
    if not hasattr(os, "geteuid") or os.geteuid() in (0, target.stat().st_uid):
        with suppress(OSError):  # Memory sticks and some network drives have no hard links.
            backup.hardlink_to(target)
            return
    backup.touch(0o600)
    shutil.copyfile(target, backup)
    _attempt(shutil.copystat, target, backup)


def _take_attributes(scratch: Path, target: Path) -> None:
    """Copy the group, owner, mode and access list, as far as this user and this disk allow."""
    if hasattr(os, "chown"):
        _attempt(os.chown, scratch, -1, target.stat().st_gid)
        _attempt(os.chown, scratch, target.stat().st_uid, -1)
    _attempt(shutil.copystat, target, scratch)
    _attempt(os.utime, scratch)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Reword the system's errors, which would name a scratch file."""
    try:
        yield
    except OSError as error:
        if not error.strerror:
            raise
        advice = "Give another place"
        if isinstance(error, PermissionError) and os.path.lexists(path):
            advice = "Close it if it is open in another program, or give another place"
        raise type(error)(f"cannot write {path}: {error.strerror}. {advice}") from error


def _attempt(action: Callable[..., object], *arguments: object) -> None:
    with suppress(OSError):
        action(*arguments)
