"""Recognising a file's format by its content."""

from rwa.formats.draft import Draft
from rwa.formats.source import Source


def read_draft(source: Source) -> Draft:
    from rwa.formats import yaml_reader

    return yaml_reader.read(source)
