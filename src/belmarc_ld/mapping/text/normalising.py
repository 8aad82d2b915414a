"""Normalises record text for showing and for comparing."""

import re
import unicodedata

# C0 and C1 controls (the non-sort marks among them), soft hyphens, zero-width and direction marks.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060"
    "\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
APOSTROPHES = "'’ʼ‘`´"
_KEY_NOISE = re.compile(r"""[\s.,;:()\[\]"«»“”„‟\-‐‑‒–—―]+""")
_KEY_APOSTROPHE = re.compile(f"[{APOSTROPHES}]")
_ID_LOOKALIKES = str.maketrans("АВЕІКМНОРСТУХаеіорсухг‐‑–—", "ABEIKMHOPCTYXaeiopcyxr----", " ")


def plain(text: str) -> str:
    """Puts text in NFC on one line, without the marks that only steer sorting or direction."""
    if not text.isprintable():
        text = " ".join(_INVISIBLE.sub("", text).split())
    elif "  " in text:
        text = " ".join(text.split())
    return unicodedata.normalize("NFC", text.strip())


def heading_key(label: str) -> str:
    """Makes a key that is equal for headings that differ only in case and punctuation."""
    return _KEY_APOSTROPHE.sub("'", _KEY_NOISE.sub(" ", label)).strip().lower()


def id_key(identifier: str) -> str:
    """Makes a key that is equal for ids that differ only in spaces and look-alike letters."""
    if identifier.isascii():
        return identifier.replace(" ", "")
    return identifier.translate(_ID_LOOKALIKES)
