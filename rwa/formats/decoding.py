"""From bytes to text, for files in whatever encoding their program chose."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise, permutations

_BYTE_ORDER_MARKS = (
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
    """Bytes that are not text. The arguments are the cause and the line, if that is known."""


def decode(data: bytes) -> tuple[str, str | None]:
    """Return the text, and a notice if its encoding was guessed. Raises `Undecodable`."""
    encoding = _evident_encoding(data)
    start = data[:2000].decode(encoding or "latin-1", "ignore")
    if len(_CONTROL.findall(start)) > 20:
        raise Undecodable("this is not a text file or an Excel workbook", None)
    guess = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _is_mostly_utf8(data):
            line = data[: error.start].decode(encoding or "utf-8", "ignore").count("\n") + 1
            cause = f"a character in this line is not valid {(encoding or 'utf-8').upper()}"
            raise Undecodable(f"{cause}; type it again and save the file as UTF-8", line) from None
        text, guess = _decode_legacy(data)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\0", ""), guess


def recodings(name: str) -> Iterator[str]:
    """Yield what a name may really be, if it was decoded with the wrong code page."""
    for used, meant in permutations((*_ONE_BYTE_PAGES, *_TWO_BYTE_PAGES, "utf-8"), 2):
        with suppress(UnicodeError):
            yield name.encode(used).decode(meant)


def _evident_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or the zero bytes of UTF-16 show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even = data[:400:2]
    odd = data[1:400:2]
    for encoding, high, low in ("utf-16-le", odd, even), ("utf-16-be", even, odd):
        if high.count(0) > len(high) / 3 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:1_000_000].decode("utf-8", "replace")
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\ufffd") < non_ascii


def _decode_legacy(data: bytes) -> tuple[str, str | None]:
    """Return text that is not UTF-8, and a notice if its code page was guessed."""
    declared = _DECLARED.match(data)
    if declared:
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
    """Return a score that rises the less these bytes look like a real word in a code page."""
    text = word.decode(page, "replace")
    score = 3 * sum(map(_is_symbol, text))
    for first, second in pairwise(text):
        if first.isalpha() and second.isalpha():
            if first.islower() and second.isupper():
                score += 2
            if _is_latin(first) != _is_latin(second):
                score += 2
    non_ascii = [character for character in text if not character.isascii()]
    if page in _TWO_BYTE_PAGES:
        low, high = _TWO_BYTE_PAGES[page]
        first_bytes = [character.encode(page, "replace")[0] for character in non_ascii]
        score += 2 * sum(not low <= byte <= high for byte in first_bytes)
    elif len(text) > 3 and len(non_ascii) == len(text) and all(map(_is_latin, text)):
        score += len(text)  # no word has an accent on every letter
    return score


def _is_symbol(character: str) -> bool:
    """Whether a character is neither a letter nor everyday punctuation."""
    return character in _NOT_LETTERS or not (character.isalpha() or character in _PUNCTUATION)


def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("LATIN")
