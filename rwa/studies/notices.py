"""Giving a notice once, where one plan after another would repeat it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


class NoticeFilter(logging.Filter):
    """Withholds the notices that an earlier plan gave, though their figures may differ now."""

    def __init__(self) -> None:
        super().__init__()
        self._given: dict[str, tuple[str, int]] = {}  # by text: the place in the code that gave it
        self._withheld: set[tuple[str, int]] = set()

    def withhold_like_those_given(self) -> None:
        self._withheld.update(self._given.values())

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        if place in self._withheld or record.getMessage() in self._given:
            return False
        self._given[record.getMessage()] = place
        return True


@contextmanager
def notices_given_once() -> Iterator[NoticeFilter]:
    notices = NoticeFilter()
    logging.getLogger("rwa").addFilter(notices)
    try:
        yield notices
    finally:
        logging.getLogger("rwa").removeFilter(notices)
