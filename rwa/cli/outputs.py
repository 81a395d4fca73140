"""Checking output paths before the work starts."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from rwa.errors import InputError, Problem


def check_outputs(
    outputs: Iterable[Path], inputs: Iterable[Path | None], extensions: Sequence[str]
) -> None:
    """Refuse every output that has another extension, is an input, or cannot be written."""
    from rwa.formats.files import check_writable

    given = [path for path in inputs if path is not None]
    problems: list[Problem] = []
    for path in outputs:
        if not path.name.lower().endswith(tuple(extensions)):
            cause = f"unknown output format; the name must end in {' or '.join(extensions)}"
            problems.append(Problem(cause, str(path)))
        elif any(same_file(path, other) for other in given):
            cause = "this is an input file, which the output would overwrite; choose another name"
            problems.append(Problem(cause, str(path)))
        else:
            try:
                check_writable(path)
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*problems)


def check_folder(folder: Path, outputs: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse a folder that cannot be made or written to, or whose `outputs` would be refused."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest) or not os.access(nearest, os.W_OK):
        cause = f"cannot be used as the output folder: {nearest} is not a writable folder"
        raise InputError(Problem(cause, str(folder)))
    present = [path for path in outputs if os.path.lexists(path.parent)]
    check_outputs(present, inputs, [path.suffix for path in present])


def same_file(first: Path, second: Path) -> bool:
    """Whether both names lead to one file that exists."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return False
