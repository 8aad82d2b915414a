"""Turns any spelling of an id in another registry into the URI that the registry's own RDF uses.

Some registries have one URI for the concept and another for the person or place that it is about.
The concept's is then the canonical one, by which ids are compared, and `thing_uri` gives the other.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from belmarc_ld.mapping.text.normalising import id_key, plain
from belmarc_ld.mapping.uris import web_address


class IdSource(NamedTuple):
    """Describes a registry: how its ids look, and where they live."""

    key: str
    name: str
    prefix: str  # of the canonical URI
    read: Callable[[str], str]  # gives an id without blanks in its canonical form, or nothing
    address: str  # a pattern of its addresses, less the scheme and "www.", with the id as group 1
    names: tuple[str, ...] = ()  # what else records call it, in lower case
    names_thing: bool = False  # whether its URIs always name the things themselves
    suffix: str = ""
    thing: str = ""  # else the URI of the thing, with {} for the id; it may be the canonical one
    thing_types: tuple[str, ...] = ()  # the only types of heading known to have that URI
    page: str = ""  # where people read the record, if that is not at its URI

    def id_in(self, uri: str) -> str:
        """Gives the bare id in one of the registry's canonical URIs."""
        return uri.removeprefix(self.prefix).removesuffix(self.suffix)


class OutsideId(NamedTuple):
    """Holds a recognised id or address."""

    source: str  # a key of SOURCES; empty for an address at a site that we do not know
    uri: str  # empty if the id fails its registry's pattern or check character
    names_thing: bool = False


def _matching(pattern: str, case: Callable[[str], str] = str.upper) -> Callable[[str], str]:
    fits = re.compile(pattern).fullmatch
    return lambda text: match[1] if (match := fits(case(text))) else ""


def _isni(text: str) -> str:
    """Checks an ISNI by ISO 7064 MOD 11-2."""
    text = text.upper().replace("-", "")
    if not re.fullmatch("[0-9]{15}[0-9X]", text):
        return ""
    total = 0
    for digit in text[:15]:
        total = (total + int(digit)) * 2
    return text if "0123456789X"[(12 - total % 11) % 11] == text[15] else ""


def _orcid(text: str) -> str:
    return "-".join(re.findall("....", _isni(text)))


def _idref(text: str) -> str:
    """Checks a Sudoc number, whose digits have the weights 9 to 2, modulo 11."""
    text = text.upper().removeprefix("PPN")
    if not re.fullmatch("[0-9]{8}[0-9X]", text):
        return ""
    total = sum(int(digit) * (9 - place) for place, digit in enumerate(text[:8]))
    return text if "0123456789X"[-total % 11] == text[8] else ""


_ARK_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"


def _bnf(text: str) -> str:
    """Gives the ARK name of a BnF record, from that name or from its FRBNF number."""
    match = re.fullmatch("(?:ark:/12148/)?(cb|frbnf|)([0-9]{8})([0-9a-z]?)", text.lower())
    if not match:
        return ""
    name = "cb" + match[2]
    total = sum(_ARK_ALPHABET.index(character) * place for place, character in enumerate(name, 1))
    ark_check = _ARK_ALPHABET[total % len(_ARK_ALPHABET)]
    total = sum(int(digit) * place for place, digit in enumerate(match[2], 1))
    expected = ark_check if match[1] == "cb" else "0123456789x"[total % 11]
    return name + ark_check if match[3] in ("", expected) else ""


def _library_of_congress(key: str, name: str, folder: str, letters: str, *names: str) -> IdSource:
    fits = _matching(f"((?:{letters})(?:[0-9]{{8}}|[0-9]{{10}}))", _lccn)
    address = (
        rf"(?:id\.loc\.gov/authorities/{folder}/(?!\w{{9,}}-781)"  # a subdivision's URI of its own
        rf"|(?:lccn\.loc\.gov|id\.loc\.gov/(?:authorities|rwo/agents))/(?=(?:{letters})[0-9]))"
        r"([^/.?#]+)(?:\.[\w.]+)?"
    )
    prefix = f"http://id.loc.gov/authorities/{folder}/"
    thing = "http://id.loc.gov/rwo/agents/{}" if folder == "names" else ""
    return IdSource(key, name, prefix, fits, address, names, thing=thing)


def _getty(key: str, digits: str, ending: str = "") -> IdSource:
    prefix, names = f"http://vocab.getty.edu/{key}/", (f"getty{key}",)
    address = rf"vocab\.getty\.edu/(?:page/)?{key}/([^/.?#-]*)(?:{ending})?(?:\.\w+)?"
    thing = prefix + "{}" + ending if ending else ""
    return IdSource(key, key.upper(), prefix, _matching(digits), address, names, thing=thing)


def _lccn(text: str) -> str:
    """Spells a control number as LC does: "n79-21164" is "n79021164"."""
    year, hyphen, serial = text.lower().partition("-")
    return year + serial.zfill(6) if hyphen else year


_ROWS = (
    IdSource(
        "wikidata",
        "Wikidata",
        "http://www.wikidata.org/entity/",
        _matching("(Q[1-9][0-9]*)"),
        r"(?:m\.)?wikidata\.org/(?:(?:entity|wiki)/(?:Special:Entity(?:Data|Page)/)?)?"
        r"(.*?)(?:\.\w+)?",
        ("wd", "wkp", "wikidataentity"),
        names_thing=True,
    ),
    IdSource(
        "viaf",
        "VIAF",
        "http://viaf.org/viaf/",
        _matching(r"([1-9][0-9]*)(?:\([A-Z]+\))?"),  # its pages add "(Personal)" or the like
        r"viaf\.org/(?!.*#skos:Concept)(?:[a-z]{2}/)?(?:viaf/)?(.*?)(?:/\w+\.\w+)?",
        ("viafid",),
        names_thing=True,
    ),
    IdSource(
        "isni",
        "ISNI",
        "https://isni.org/isni/",
        _isni,
        r"isni(?:\.org|-url\.oclc\.nl|\.oclc\.org)/(?:isni/)?(.*?)",
        names_thing=True,
    ),
    IdSource("orcid", "ORCID", "https://orcid.org/", _orcid, r"orcid\.org/(.*?)", names_thing=True),
    IdSource(
        "geonames",
        "GeoNames",
        "https://sws.geonames.org/",
        _matching("([1-9][0-9]*)"),
        r"(?:sws\.)?geonames\.org/([0-9]+)(?:/.*)?",
        names_thing=True,
        suffix="/",
    ),
    IdSource(
        "ror",
        "ROR",
        "https://ror.org/",
        _matching("(0[0-9a-z]{6}[0-9]{2})", str.lower),
        r"ror\.org/(.*?)",
        names_thing=True,
    ),
    IdSource(
        "gnd",
        "GND",
        "https://d-nb.info/gnd/",
        _matching("([1-9][0-9]{0,8}-?[0-9X])"),
        r"(?:d-nb\.info|lobid\.org|explore\.gnd\.network)/gnd/([^/.?#]*)(?:/about.*)?",
        ("de-588",),
        thing="https://d-nb.info/gnd/{}",
    ),
    IdSource(
        "idref",
        "IdRef",
        "http://www.idref.fr/",
        _idref,
        r"idref\.fr/([^/.?#]*)(?:/id|\.\w+)?",
        ("ppn", "abes", "fmesh"),
        suffix="/id",
        thing="http://www.idref.fr/{}/id",
        page="http://www.idref.fr/{}",
    ),
    IdSource(
        "bnf",
        "BnF",
        "http://data.bnf.fr/ark:/12148/",
        _bnf,
        r"(?:(?:(?:catalogue|data|ark)\.bnf\.fr|n2t\.net)/(?:[a-z]{2}/)?ark:/12148/(?=cb)"
        r"|data\.bnf\.fr/(?:[a-z]{2}/)?(?=[0-9]{8}/))([^/.?#]*).*",
        ("frpbn", "rameau"),
        thing="http://data.bnf.fr/ark:/12148/{}#about",
        thing_types=("person", "body"),
        page="http://catalogue.bnf.fr/ark:/12148/{}",
    ),
    _library_of_congress("lcnaf", "LC Names", "names", "n[bors]?", "naf", "lcna", "lc", "dlc"),
    _library_of_congress("lcsh", "LCSH", "subjects", "sh", "lc", "dlc"),
    _library_of_congress("lcgft", "LCGFT", "genreForms", "gf", "lc", "dlc"),
    _library_of_congress("lcmpt", "LCMPT", "performanceMediums", "mp", "lc", "dlc"),
    _library_of_congress("lcdgt", "LCDGT", "demographicTerms", "dg", "lc", "dlc"),
    _library_of_congress("lcshac", "CYAC", "childrensSubjects", "sj", "cyac", "lc", "dlc"),
    IdSource(
        "mesh",
        "MeSH",
        "http://id.nlm.nih.gov/mesh/",
        _matching("([CDMQ][0-9]{6,9}(?:Q[0-9]{6,9})?)"),
        r"id\.nlm\.nih\.gov/mesh/([A-Z][^/.?#]*)(?:\.\w+)?",
        ("dnlm",),
    ),
    IdSource(
        "fast",
        "FAST",
        "http://id.worldcat.org/fast/",
        _matching("(?:FST)?0*([1-9][0-9]*)"),
        r"id\.worldcat\.org/fast/([^/?#]*)",
    ),
    _getty("aat", "(3[0-9]{8})"),
    _getty("ulan", "(5[0-9]{8})", "-agent"),
    _getty("tgn", "([1-9][0-9]*)", "-place"),
)
SOURCES = {row.key: row for row in _ROWS}
_STARTS = [(row.prefix, row) for row in _ROWS]
_STARTS += [(row.thing.partition("{")[0], row) for row in _ROWS if row.thing]

# By what a record calls them, the registries to try in turn.
_BY_NAME: dict[str, list[IdSource]] = {}
for _row in _ROWS:
    for _name in (_row.key, *_row.names):
        _BY_NAME.setdefault(_name, []).append(_row)
_BY_NAME["lccn"] = _BY_NAME["dlc"]
_BY_NAME["rameau"].append(SOURCES["idref"])  # the Sudoc cites Rameau by its own numbers

# The numbers that ISNI has reserved for ORCID, without their check characters.
_ORCID_BLOCKS = (range(15_000_000, 35_000_001), range(900_000_000_000, 900_100_000_001))

_ADDRESSES = [
    (re.compile(rf"(?:https?://)?(?:www\.)?{row.address}/?(?:[?#].*)?", re.IGNORECASE), row)
    for row in _ROWS
]
_NAMED = re.compile(
    r"\(([^()]+)\)\s*(.+)|([A-Za-z][A-Za-z-]*?)(?: id)?(?:\s*[:=]\s*|\s+)(.+)", re.I
)
# The ids that show by their form whose they are.
_SELF_EVIDENT = (
    (re.compile(r"Q[0-9]+", re.IGNORECASE), "wikidata"),
    (re.compile(r"(?:[0-9]{4}[ -]?){3}[0-9]{3}[0-9XxХх]"), "isni"),
    (re.compile(r"(?:FRBNF|ark:/12148/cb|cb)[0-9]{8}.?", re.IGNORECASE), "bnf"),
    (re.compile(r"(?:n[bors]?|sh|sj|gf) *[0-9]{2,4}[ -]?[0-9]{6}"), "lccn"),
)


def is_source(name: str) -> bool:
    """Tells whether this is the name or code of a registry that we know."""
    return name.strip().lower() in _BY_NAME


@lru_cache(maxsize=1 << 12)
def identify(text: str, source: str = "") -> OutsideId | None:
    """Recognises an address, an id with its registry's name, or an id of the named `source`.

    None means that it is no web address and belongs to no registry that we know.
    """
    text = plain(text).strip("<>")
    named = _NAMED.fullmatch(text)
    if named and (named[1] or "").lower() == "uri":
        return identify(named[2], source)
    if "/" in text and (found := _by_address(text)):
        return found
    if named and (name := (named[1] or named[3]).strip().lower()) in _BY_NAME:
        return identify(named[2] or named[4], name)
    if named and named[1] == "OCoLC" and named[2].startswith("fst"):
        return identify(named[2], "fast")
    rows = _BY_NAME.get(source.strip().lower())
    if not rows:
        return None
    bare = re.sub(f"(?i)^{rows[0].key}", "", id_key(text))
    tried = (_read(row, bare) for row in rows)
    return next((found for found in tried if found.uri), OutsideId(rows[0].key, ""))


def _by_address(text: str) -> OutsideId | None:
    for pattern, row in _ADDRESSES:
        if match := pattern.fullmatch(text.rstrip(".,;")):
            return _read(row, id_key(unquote(match[1]).replace("+", "")))
    address = web_address(text)
    return OutsideId("", address) if address else None


def _read(row: IdSource, text: str) -> OutsideId:
    identifier = row.read(text)
    if row.key == "isni" and identifier and any(int(identifier[:15]) in b for b in _ORCID_BLOCKS):
        return _read(SOURCES["orcid"], identifier)
    return OutsideId(row.key, identifier and row.prefix + identifier + row.suffix, row.names_thing)


def canonical_uri(text: str, source: str = "") -> str:
    """Gives the canonical URI of an outside id or address; empty if it is none, or a bad one.

    An address at a site that we do not know stays as it is. With no `source`, an id such as
    "Q42" is recognised by its form.
    """
    if not source:
        bare = plain(text)
        source = next((key for form, key in _SELF_EVIDENT if form.fullmatch(bare)), "")
    found = identify(text, source)
    return found.uri if found else ""


def comparable_uri(uri: str) -> str:
    """Gives the canonical form of an address, or the address itself if it has none."""
    return canonical_uri(uri) or uri


def source_of(uri: str) -> IdSource | None:
    """Finds the registry to which the URI of a concept or a thing belongs."""
    return next((row for start, row in _STARTS if uri.startswith(start)), None)


def thing_uri(uri: str, entity_type: str = "") -> str:
    """Gives the URI of the person, body or place behind a registry's concept, or nothing."""
    source = source_of(uri)
    if not source or (entity_type and source.thing_types and entity_type not in source.thing_types):
        return ""
    return source.thing.format(source.id_in(uri))


def names_concept(uri: str) -> bool:
    """Tells whether a registry has this URI for a concept, which no person or place can be."""
    source = source_of(uri)
    return bool(source and not source.names_thing and thing_uri(canonical_uri(uri)) != uri)


def page_of(address: str) -> str:
    """Gives the one address at which people read about an id, however that is spelt."""
    uri = comparable_uri(address)
    source = source_of(uri)
    return source.page.format(source.id_in(uri)) if source and source.page else uri
