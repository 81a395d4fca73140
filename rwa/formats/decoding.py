"""From bytes to text, for files in whatever encoding their program chose."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise, permutations

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")
_ONE_BYTE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman")
# Korean, Chinese and Japanese pages, each with the first bytes of its everyday characters.
_TWO_BYTE_PAGES = {"cp949": (0xB0, 0xC8), "cp936": (0xB0, 0xD7), "cp932": (0x81, 0x98)}
_LEGACY_WORD = re.compile(
    rb"[A-Za-z]?[\x80-\xff](?:[\x80-\xff]|[A-Za-z]|(?<=[\x81-\x98])[@-~]){0,60}"
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_PUNCTUATION = "\u00a0\u2013\u2014\u2018\u2019\u201c\u201d\u00b0\u20ac\u00d7\u00b7"
_NOT_LETTERS = "\u00aa\u00ba\u00b5\u0192\u02c6\u02c7"  # though Unicode counts them as such


class Undecodable(ValueError):
    """Its arguments are the cause and the line, if known."""


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and a notice where its encoding had to be guessed. Raises `Undecodable`."""
    encoding = _evident_encoding(data)
    if len(_CONTROL.findall(data[:2000].decode(encoding or "latin-1", "ignore"))) > 20:
        raise Undecodable("this is not a text file or an Excel workbook", None)
    guess = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _is_mostly_utf8(data):
            line = data[: error.start].decode(encoding or "utf-8", "ignore").count("\n") + 1
            cause = f"the file is {(encoding or 'utf-8').upper()} but for a character in this line"
            raise Undecodable(f"{cause}; type it again and save the file as UTF-8", line) from None
        text, guess = _decode_legacy(data)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\0", ""), guess


def recodings(name: str) -> Iterator[str]:
    """What a name would be, had it been decoded with the wrong code page."""
    for used, meant in permutations((*_ONE_BYTE_PAGES, *_TWO_BYTE_PAGES, "utf-8"), 2):
        with suppress(UnicodeError):
            yield name.encode(used).decode(meant)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for encoding, high, low in ("utf-16-le", odd, even), ("utf-16-be", even, odd):
        if high.count(0) > len(high) / 3 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:1_000_000].decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return foreign > 0 and 2 * text.count("\ufffd") <= foreign - 1


def _decode_legacy(data: bytes) -> tuple[str, str | None]:
    if declared := _DECLARED.match(data):
        with suppress(LookupError, ValueError):  # if it is wrong, guess as if there were none
            return data.decode(declared[1].decode()), None
    words = list(dict.fromkeys(match[0] for match in islice(_LEGACY_WORD.finditer(data), 1000)))
    pages = (*_ONE_BYTE_PAGES, *_TWO_BYTE_PAGES)  # the first wins a tie
    page = min(pages, key=lambda page: sum(_oddness(word, page) for word in words))
    text = data.decode(page, "replace")
    sample = re.findall(r"[A-Za-z]{0,20}[^\x00-\x7f]\w{0,20}", text[:1_000_000])[:1]
    check = f"if {sample[0]!r} is misspelt here" if sample else "if names look wrong"
    return text, f"not UTF-8, so read as code page {page}; {check}, save the file as UTF-8"


def _oddness(word: bytes, page: str) -> int:
    """How unlike a real word these bytes are in a code page."""
    text = word.decode(page, "replace")
    odd = 3 * sum(not (c.isalpha() or c in _PUNCTUATION) or c in _NOT_LETTERS for c in text)
    for first, second in pairwise(text):
        if first.isalpha() and second.isalpha():
            odd += 2 * (first.islower() and second.isupper())
            odd += 2 * (_is_latin(first) != _is_latin(second))
    foreign = [c for c in text if not c.isascii()]
    if page in _TWO_BYTE_PAGES:
        low, high = _TWO_BYTE_PAGES[page]
        return odd + 2 * sum(not low <= c.encode(page, "replace")[0] <= high for c in foreign)
    all_accents = len(foreign) == len(text) > 3 and all(map(_is_latin, text))
    return odd + len(text) * all_accents


def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("LATIN")
