"""Reading a file within a size limit, and writing one so that it is never left half done."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from rwa import limits
from rwa.errors import InputError, Problem

FilePath = str | os.PathLike[str]


def _failure(action: str, path: FilePath, reason: str | OSError) -> InputError:
    if isinstance(reason, OSError):
        reason = (reason.strerror or str(reason)).lower()
    return InputError(Problem(f"cannot be {action}: {reason}", os.fspath(path)))


def read_bytes(path: FilePath, limit: int = limits.FILE_BYTES) -> bytes:
    """Return the content of a file or pipe. Raises `InputError` past `limit` bytes."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size or limit + 1)
    except OSError as error:
        raise _failure("read", path, error) from None
    if max(size, len(data)) > limit:
        cause = limits.exceeded("the file size", limit, "bytes")
        raise InputError(Problem(cause, os.fspath(path)))
    return data


def check_writable(path: FilePath) -> None:
    """Raise `InputError` if `path` cannot be written, so that it shows before any long work."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise _failure("written", path, "it is a directory")
    if not os.path.isdir(target.parent):
        raise _failure("written", path, f"the directory {Path(path).parent} does not exist")
    needed = [target] if os.path.exists(target) else []
    if not _is_stream(path):
        needed.append(target.parent)
    if not all(os.access(place, os.W_OK) for place in needed):
        raise _failure("written", path, "permission denied")


def _is_stream(path: FilePath) -> bool:
    """Whether this is a device or a pipe, which must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def write_atomically(path: FilePath, data: str | bytes) -> None:
    """Replace the file with `data` (text as UTF-8) in one step, or leave it as it was."""
    check_writable(path)
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    try:
        if _is_stream(path):
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise _failure("written", path, error) from None


def _replace(target: Path, content: bytes) -> None:
    scratch = target.with_name(f".rwa-{secrets.token_hex(6)}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()
