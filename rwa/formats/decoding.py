"""From bytes to text, for files in whatever encoding their program chose."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac_roman")  # likeliest first
_LEGACY_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_PUNCTUATION = "\u00a0\u2013\u2014\u2018\u2019\u201c\u201d\u00b0\u20ac\u00d7\u00b7"


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and a notice where its encoding had to be guessed. Raises ValueError."""
    encoding = _evident_encoding(data)
    guess = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"the file is marked as {encoding} but is damaged: {error}") from None
        text, guess = _decode_legacy(data)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if len(_CONTROL.findall(text, 0, 2000)) > 20 or "\x00" in text:
        raise ValueError("this is not a text file or an Excel workbook")
    return text, guess


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, zeros, others in (
        ("utf-16-le", head[1::2], head[::2]),
        (
            "utf-16-be",
            head[::2],
            head[1::2],
        ),
    ):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _decode_legacy(data: bytes) -> tuple[str, str | None]:
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode()), None
        except (LookupError, UnicodeError):
            pass  # the declaration is wrong, so guess as if there were none
    words = [match[0] for match in islice(_LEGACY_WORD.finditer(data), 500)]
    page = min(_CODE_PAGES, key=lambda page: sum(_oddness(word, page) for word in words))
    sample = words[0].decode(page, "replace")
    return data.decode(page, "replace"), (
        f"not UTF-8, so read as code page {page}; "
        f"if {sample!r} is misspelt here, save the file as UTF-8"
    )


def _oddness(word: bytes, page: str) -> int:
    """How unlike a real word these bytes are in a code page."""
    text = word.decode(page, "replace")
    odd = sum(3 for c in text if not c.isalpha() and c not in _PUNCTUATION)
    odd += sum(3 for c in text if c in "\u00aa\u00ba\u00b5\u0192\u02c6\u02c7")  # letters in name
    for first, second in pairwise(text):
        if first.isalpha() and second.isalpha():
            odd += 2 * (first.islower() and second.isupper())
            odd += 2 * (_is_latin(first) != _is_latin(second))
    latin_run = len(text) > 3 and all(_is_latin(c) and not c.isascii() for c in text)
    return odd + len(text) * latin_run


def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("LATIN")
