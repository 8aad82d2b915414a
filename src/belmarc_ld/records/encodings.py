"""Names encodings, tells which one a file is in, and decodes its records.

The decoding that reads most like language wins. General detectors know neither ISO 5426 nor
Belarusian, misread short records, and name a winner however weak the evidence.
"""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain
from math import log
from typing import NamedTuple
from unicodedata import normalize

from belmarc_ld.errors import InputError
from belmarc_ld.records import marc8
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.raw import UnreadableError

CYRILLIC = ("cp1251", "cp866", "koi8-u", "iso8859-5", "mac-cyrillic")

_ = "\ufffd"
_ISO_5426 = (
    "".join(map(chr, range(0xA0))).translate({0x88: 0x98, 0x89: 0x9C})  # non-sort marks
    + f"{_}¡„£$¥†§′‘“«♭©℗®"
    + f"ʻʼ‚{_}{_}{_}‡·″’”»♯ʹʺ¿"
    + "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307"
    + "\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c"
    + "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324"
    + f"\u0332\u0333\u0329\u032d{_}\u0360{_}{_}"
    + f"{_}ÆĐ{_}{_}{_}Ĳ{_}ŁØŒ{_}Þ{_}{_}{_}"
    + f"{_}æđð{_}ıĳ{_}łøœßþ{_}{_}{_}"
)
# Belarusian text puts ў and Ў where KOI8-U has two box-drawing signs, as KOI8-RU and browsers do.
_KOI8_U = bytes(range(256)).decode("koi8-u").replace("╝", "ў").replace("╬", "Ў")
_MARKS_FIRST = re.compile(r"([\u0300-\u036f]+)([^\x00-\x1f\u0300-\u036f]?)")
_ALIASES = {
    "iso5426": "iso5426",
    "marc8": marc8.NAME,
    "koi8ru": "koi8-u",
    "koi8": "koi8-u",
    "win1251": "cp1251",
    "dos866": "cp866",
    "utf8sig": "utf-8",
}


def canonical_encoding(name: str) -> str:
    """Returns the usual name of an encoding, or raises InputError if it cannot be read."""
    if alias := _ALIASES.get(re.sub(r"[-_ ]", "", name.lower())):
        return alias
    try:
        known = codecs.lookup(name).name
        # Borders are found in bytes, so an encoding must leave ASCII alone or be transcoded.
        probe = bytes(range(27)) + bytes(range(28, 127))
        if known.startswith(("utf-16", "utf-32")) or probe.decode(known) == probe.decode():
            return known
    except (LookupError, ValueError):
        pass
    raise InputError(
        f"there is no encoding named {name!r}; --encoding takes utf-8, utf-16, cp1251, cp866, "
        "koi8-r, koi8-u, iso8859-5, iso5426, marc-8 and other code pages"
    )


def decode_as(data: bytes, encoding: str) -> str:
    """Decodes bytes. A byte that means nothing in the encoding becomes U+FFFD."""
    if encoding == "koi8-u":
        return codecs.charmap_decode(data, "replace", _KOI8_U)[0]
    if encoding == "iso5426":
        text = codecs.charmap_decode(data, "replace", _ISO_5426)[0]
        return normalize("NFC", _MARKS_FIRST.sub(r"\2\1", text))  # its accents precede the letter
    if encoding == marc8.NAME:
        return marc8.decode_marc8(data)
    return data.decode(encoding, "replace")


# Scored so that they are not mistaken for another; they are too much alike to be chosen unasked.
_LATIN_PAGES = ("cp1252", "cp1250")

# Rough shares of letters, per thousand, in a mixture of Russian and Belarusian.
_SHARES = {
    "а": 115, "о": 75, "е": 60, "н": 62, "с": 50, "р": 50, "и": 45, "т": 45, "к": 42, "л": 42,
    "в": 36, "ы": 30, "м": 30, "д": 30, "у": 28, "я": 28, "п": 27, "і": 25, "г": 20, "з": 19,
    "б": 18, "ь": 14, "ч": 13, "ц": 13, "й": 12, "х": 10, "ў": 9, "э": 8, "ш": 8, "ж": 8,
    "ю": 6, "ф": 4, "ё": 3, "щ": 2, "ї": 1, "є": 1, "ъ": 0.4, "ґ": 0.2,
}  # fmt: skip
_OTHERS = {
    "éèàçêôüöäáíóúñâîëïčšžłśćńęążřěāīūė": -3.5,
    "«»–—“”„’‘…№°§·©\xa0\x98\x9c": -5.0,
    "ãåæìòõøùûýÿßœőűźďťňůđşţğăņļķģēōŭǐįųʹʺʻʼḥṣṭḍṇṛṃẓ": -6.0,
}
_WEIGHTS = {char: weight for chars, weight in _OTHERS.items() for char in chars}
_WEIGHTS |= {char.upper(): weight - 1.5 for char, weight in _WEIGHTS.items() if char.islower()}
_WEIGHTS |= {letter: log(share / 1000) for letter, share in _SHARES.items()}
# Capitals cost little: topical headings are written in them.
_WEIGHTS |= {letter.upper(): _WEIGHTS[letter] - 0.3 for letter in _SHARES}
_UNLIKELY = -11.0
_CONSONANT = "[бвгджзклмнпрстфхцчшщ]"
_IMPOSSIBLE = re.compile(
    rf"\b[ьъы]|[аеёиіоуыэюяьъй][ьъы]|{_CONSONANT}[йў]|{_CONSONANT}{{5}}|[аеёиіоуыэюя]{{4}}"
    r"|[a-hj-z][а-џ]|[а-џ](?=[a-hj-z])"  # a Latin i is the usual stand-in for і
    r"|\bў[аеёиоуыэюя]|\s[–—][а-џ]"
    r"|[ß-ž](?=[ß-ž]{2})"
)
_CAPITAL_INSIDE = re.compile(r"[a-zа-џß-ÿ][Ѐ-ЯÀ-Þ]|[а-џ][A-HJ-Z]|[a-zA-Z][À-Þ][a-z]")
_CODES = re.compile(rb"[\x1f$^|][0-9A-Za-z]")
_WORDS = re.compile(rb"[A-Za-z]{0,2}[\x80-\xff][A-Za-z\x80-\xff]*")
_ASCII = bytes(range(128))
# GBK, Big5, Shift JIS and the EUC family write a character as two bytes, the first beyond ASCII.
_DOUBLE_BYTE = re.compile(rb"[\x81-\xfe][\x40-\x7e\x80-\xfe]")
_WORDS_BEYOND_CHANCE = 16  # every second Cyrillic word has an odd number of letters
_PENALTY = 5.0
_RARE = {"mac-cyrillic": 10.0}  # in small letters it is almost Windows-1251, which is far commoner
_MARGIN = 9.0  # in natural logarithms: some thousands to one
_FLOOR = -6.0  # the mean weight under which even the best reading is no language


def _non_ascii(data: bytes) -> bytes:
    """Returns the bytes beyond ASCII, which are all the evidence of an encoding."""
    return data.translate(None, _ASCII)


def mostly_utf8(data: bytes) -> bool:
    """Tells UTF-8 from a code page, whose bytes form valid sequences only now and then."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd") - data.count("\ufffd".encode())
    good = len(text) - (len(data) - len(_non_ascii(data))) - bad
    return good >= 2 * bad


def guess(data: bytes) -> list[str]:
    """Names the encodings other than UTF-8 that fit about as well as the best, best first."""
    words = b" ".join(_WORDS.findall(_CODES.sub(b" ", data))[:4000])[:40_000]
    readings: dict[str, str] = {}
    for name in (*CYRILLIC, "iso5426", *_LATIN_PAGES):
        readings.setdefault(decode_as(words, name), name)  # those that agree are one candidate
    scores = [(_score(text) - _RARE.get(name, 0), name) for text, name in readings.items()]
    scores.sort(reverse=True)
    best, best_name = scores[0]
    if best < _FLOOR * len(_non_ascii(words)) or _is_double_byte(data, best_name):
        return []
    return [name for score, name in scores if best - score < _MARGIN]


def _score(text: str) -> float:
    counts = Counter(text).items()
    letters = sum(_WEIGHTS.get(char, _UNLIKELY) * count for char, count in counts if char > "\x7f")
    return letters - _PENALTY * _oddities(text)


def _oddities(text: str) -> int:
    return len(_IMPOSSIBLE.findall(text.lower())) + len(_CAPITAL_INSIDE.findall(text))


def _is_double_byte(data: bytes, encoding: str) -> bool:
    """Tells East Asian text, which a Cyrillic code page would turn into letters all the same.

    Its bytes come in pairs. In a few words that may be chance, so they must also be misspelt.
    """
    if encoding not in CYRILLIC:
        return False
    words = dict.fromkeys(_WORDS.findall(_CODES.sub(b" ", data))[:4000])
    if not _is_in_pairs(data, but=len(words) // 30):  # a sample or a field may end within a pair
        return False
    is_beyond_chance = len(words) >= _WORDS_BEYOND_CHANCE
    return is_beyond_chance or _oddities(decode_as(b" ".join(words), encoding)) >= 2


def _is_in_pairs(data: bytes, but: int = 0) -> bool:
    """Tells whether the bytes beyond ASCII, all `but` a few, can be double-byte characters."""
    rest, pairs = _DOUBLE_BYTE.subn(b"", data)
    # A Cyrillic letter in a Latin word makes a pair too, but always with a byte of ASCII.
    return len(_non_ascii(rest)) <= but and 4 * len(_non_ascii(data)) > 5 * pairs


@cache
def _costs(encoding: str) -> bytes:
    letters = [decode_as(bytes([byte]), encoding) for byte in range(256)]
    return bytes(round(-10 * _WEIGHTS.get(letter, _UNLIKELY)) for letter in letters)


def _reads_well(data: bytes, encoding: str) -> bool:
    """Tells quickly whether a record can be in an encoding. Any can be in a Latin page."""
    if encoding in CYRILLIC:
        costs = data.translate(_costs(encoding), _ASCII)
        return sum(costs) <= 37 * len(costs)
    if encoding == marc8.NAME:
        return marc8.reads_as_marc8(data)
    return encoding != "utf-8" or mostly_utf8(data)


_EVIDENCE = 20_000  # bytes beyond ASCII that are enough to judge by
_LOOKAHEAD = 4_000_000
_SAMPLE = 500_000  # bytes that are tried as MARC-8
_MISDECLARED = ("koi8-r", "iso8859-1", "cp1252", "ascii")  # what templates and defaults say
_DECLARED = re.compile(rb"\s*<\?xml[^<>]*encoding\s*=\s*[\"']([\w.:-]+)")


class TextStream:
    """Gives a file's blocks in an encoding that leaves ASCII alone; UTF-16 becomes UTF-8.

    `encoding` is right for all the blocks given out so far. It is settled at the first byte
    beyond ASCII, however late in the file that comes.
    """

    def __init__(self, blocks: Iterator[bytes], encoding: str) -> None:
        self.findings: list[RawFinding] = []
        first = next(blocks, b"")
        wide = _wide_encoding(first, encoding)
        self.encoding = "utf-8" if wide or not encoding else encoding
        self._settled = bool(wide or encoding)
        if wide:
            blocks = map(str.encode, codecs.iterdecode(chain([first], blocks), wide, "replace"))
            first = next(blocks, b"")
        self.head = first.removeprefix(codecs.BOM_UTF8)
        self._blocks = chain([self.head], blocks)

    def blocks(self) -> Iterator[bytes]:
        """Yields the blocks, and looks ahead to settle the encoding when it first matters."""
        for block in self._blocks:
            if self._settled or block.isascii():
                yield block
                continue
            sample, evidence, size = [block], len(_non_ascii(block)), len(block)
            while evidence < _EVIDENCE and size < _LOOKAHEAD and (more := next(self._blocks, b"")):
                sample.append(more)
                evidence += len(_non_ascii(more))
                size += len(more)
            self.encoding, self._settled = self._choose(b"".join(sample)), True
            while sample:
                yield sample.pop(0)

    def _choose(self, sample: bytes) -> str:
        declared = self._declared()
        if mostly_utf8(sample):
            chosen = "utf-8"
        else:
            # Without the records that are in UTF-8, which would spoil every other reading.
            parts = re.split(rb"[\x1d\n]", sample)
            sample = b"\n".join(part for part in parts if not _is_utf8(part))
            is_marc8 = marc8.DECLARED.search(self.head) and marc8.reads_as_marc8(sample[:_SAMPLE])
            chosen = marc8.NAME if is_marc8 and not declared else _code_page(sample, declared)
        if declared and decode_as(sample, declared) != decode_as(sample, chosen):
            details = {"stated": declared, "found": chosen}
            self.findings.append(RawFinding("encoding-misdeclared", details))
        return chosen

    def _declared(self) -> str:
        match = _DECLARED.match(self.head)
        try:
            return canonical_encoding(match[1].decode()) if match else ""
        except InputError:
            return ""


def _code_page(sample: bytes, declared: str) -> str:
    names = guess(sample)
    is_cyrillic = len(names) == 1 and names[0] in CYRILLIC
    if is_cyrillic and not _reads_well(sample, names[0]) and _is_in_pairs(sample):
        names, is_cyrillic = [], False  # a word or two of a double-byte encoding
    if declared and not declared.startswith("utf"):
        return names[0] if is_cyrillic and declared in (*CYRILLIC, *_MISDECLARED) else declared
    if len(names) == 1 and names[0] not in _LATIN_PAGES:
        return names[0]
    cause = "the text is in no encoding that can be recognised"
    if names:
        cause = f"the bytes do not settle the encoding, which may be {' or '.join(names[:3])}"
    raise InputError(f"{cause}; name it with --encoding")


def _wide_encoding(head: bytes, named: str) -> str:
    if named and not named.startswith(("utf-16", "utf-32")):
        return ""
    for name in ("utf-32", "utf-16"):
        if head.startswith(("\ufeff".encode(f"{name}-le"), "\ufeff".encode(f"{name}-be"))):
            return name
    if named not in ("", "utf-16"):
        return "utf-32-le" if named == "utf-32" else named
    # In UTF-16 every other byte of Latin or Cyrillic text is 0 or 4, and the rest are not.
    even, odd = head[0:4096:2], head[1:4096:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) + high.count(4) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    return "utf-16-le" if named else ""


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


class Decoder(NamedTuple):
    """Decodes a record in its file's encoding, unless it is plainly in another."""

    encoding: str
    forced: bool

    def text(self, data: bytes, findings: list[RawFinding]) -> str:
        """Decodes a record, or raises UnreadableError if its encoding cannot be told."""
        if 27 in data and not self.forced and data.isascii() and marc8.ESCAPE.search(data):
            return marc8.decode_marc8(data)
        if self.encoding == "utf-8":
            try:
                return data.decode()
            except UnicodeError:
                pass
        names = self._candidates(data)
        if len(names) != 1 or (names == ["utf-8"] and not mostly_utf8(data)):
            raise UnreadableError("record-undecodable", encoding=self.encoding)
        [found] = names
        # MARC 21 allows both MARC-8 and UTF-8, and files that were joined have both.
        if found != self.encoding and (self.encoding, found) != (marc8.NAME, "utf-8"):
            findings.append(RawFinding("other-encoding", {"stated": self.encoding, "found": found}))
        return decode_as(data, found)

    def for_leader(self, leader: bytes, data: bytes) -> "Decoder":
        """Returns the decoder for a record whose leader may say that it is in MARC-8."""
        if self.forced or not marc8.DECLARED.match(leader, 5) or _is_utf8(data):
            return self
        return Decoder(marc8.NAME, True) if marc8.reads_as_marc8(data) else self

    def _candidates(self, data: bytes) -> list[str]:
        """The encodings that a record may be in; only the file's own, if that is among them."""
        own = self.encoding
        # A word or so is too little to hold against the whole file.
        if self.forced or len(_non_ascii(data)) < (8 if own in CYRILLIC else 1):
            return [own]
        if _is_utf8(data):
            return ["utf-8"]
        if _reads_well(data, own):
            return [own]
        names = guess(data)
        if not names or names[0] not in CYRILLIC:
            return [] if _is_double_byte(data, own) else [own]
        text = decode_as(data, own)
        return [own] if any(decode_as(data, name) == text for name in names) else names
