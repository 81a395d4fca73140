"""Whether GNPy is installed, and where, found without the seconds that importing it takes."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from rwa.errors import InputError, Problem


def gnpy_folder(needed_by: str = "") -> Path:
    """GNPy's package. Without it, the error says that the file `needed_by` cannot be used."""
    spec = find_spec("gnpy")
    if spec is None or spec.origin is None:
        cause = (
            "a GNPy equipment library needs GNPy, which is not installed; "
            "install it with: pip install 'rwa[gnpy]'"
        )
        raise InputError(Problem(cause, needed_by or None))
    return Path(spec.origin).parent


@cache
def gnpy_version() -> str:
    """For a checkout that pip does not know, its folder stands in for the version."""
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("gnpy")
    except PackageNotFoundError:
        return str(gnpy_folder())
