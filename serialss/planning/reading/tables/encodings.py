"""Bytes to text: byte-order marks, UTF-8, and the code pages that spreadsheets save in."""

import io
import re
from itertools import islice

from charset_normalizer import from_bytes

from ..messages import InputError, quote

Decoded = tuple[str, str | None, list[str]]
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"]
_FIELD = re.compile(rb"[^,;\t\r\n]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UTF8_AS_WESTERN = re.compile(r"Ã[¡-¿]\w*|^ï»¿")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WESTERN = re.compile(r"[\x00-\x7fÀ-ÿŒœŠšŽž€£°µ®™©–—‘’“”…·§\xa0]*")
# The byte pairs of each script's common letters and signs, narrowest first.
_EVERYDAY_LETTERS = {
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xa8\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x9f][\x40-\xfc]",
}


def decode(data: bytes, source: str, encoding: str | None, flag: str) -> Decoded:
    """The text of a file; and its encoding, with a note, if that had to be guessed."""
    if encoding := encoding or _declared(data):
        text = _decode_as(data, source, encoding, flag)
        _refuse_binary(text, source)
        if found := _UTF8_AS_WESTERN.search(text):  # As when a recipe outlasts an old program.
            return text, None, [f"Warning: {quote(found[0])} looks misspelt. Try {flag} utf-8."]
        return text, None, []
    text = data.decode("utf-8", "surrogateescape")
    _refuse_binary(text, source)
    stray = None if text.isascii() else _STRAY_BYTE.search(text)
    if stray is None:
        return text, None, []
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if beyond_ascii >= 3 * len(_STRAY_BYTE.findall(text)):
        row = text.count("\n", 0, stray.start()) + 1
        text = _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), text)
        note = f"The file is UTF-8 with stray bytes (first in row {row}), read as cp1252."
        return text, None, [note]
    lines = islice((line for line in io.BytesIO(data) if not line.isascii()), 5000)
    fields = [it for it in dict.fromkeys(_FIELD.findall(b"".join(lines))) if not it.isascii()]
    guess = _guess(fields)
    if guess is None:
        raise InputError(
            f"{source} is not UTF-8 and its encoding is unclear. Save it as CSV UTF-8, or name "
            f"the encoding, as in {flag} cp1252."
        )
    text = _decode_as(data, source, guess, flag)
    mend = f"If that is misspelt, name the encoding with {flag}."
    if guess == "cp949":  # Many short Chinese names are valid Korean too.
        mend = f"{flag} gbk gives {quote(fields[0].decode('gbk', 'replace'))}."
    note = f"The file is not UTF-8 and was read as {guess}, which gives "
    return text, guess, [f"{note}{quote(fields[0].decode(guess))}. {mend}"]


def _declared(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's pattern of zero bytes, gives away."""
    for encoding in _UNICODE:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _decode_as(data: bytes, source: str, encoding: str, flag: str) -> str:
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}, row {row}: byte 0x{error.object[error.start]:02X} is not valid in "
            f"{encoding}. Save the file as CSV UTF-8, or name its encoding with {flag}."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{flag} {quote(encoding)} is not a known encoding: try utf-8, utf-16 or cp1252."
        ) from None


def _refuse_binary(text: str, source: str) -> None:
    """Zero bytes that pad a field are tolerated; a scatter of control codes is not text."""
    start = text[:8000]
    unpadded = re.sub(r"\x00+(?=[,;\t|\r\n\"]|$)", "", start)
    if start.startswith("%PDF") or len(_CONTROL.findall(unpadded)) > 1 + len(unpadded) / 50:
        raise InputError(f"{source} is not a text file or a workbook. Save it as CSV or XLSX.")


def _guess(fields: list[bytes]) -> str | None:
    """The likeliest code page of some fields. The detector alone misjudges short names."""
    sample = b"\n".join(fields[:500])
    western = sample.decode("cp1252", "replace")
    if _WESTERN.fullmatch(western) and not re.search(r"[^\x00-\x7f\xa0]{3}", western):
        return "cp1252"
    for encoding, letters in _EVERYDAY_LETTERS.items():
        only_those = re.fullmatch(rb"(?:[\x00-\x7f]|%b)*" % letters, sample)
        if only_those and re.search(rb"(?:%b){2}" % letters, sample):
            return encoding
    cyrillic = re.findall(r"\w*[^\x00-\x7f]\w*", sample.decode("cp1251", "replace"))
    if all(re.fullmatch("[А-ЯЁ]?[а-яё]+", word) for word in cyrillic):
        return "cp1251"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None
