"""Turns a bibliographic record into a light resource that cites headings."""

import re
from dataclasses import dataclass, field
from urllib.parse import quote

from belmarc_ld.mapping.coded import iso_time
from belmarc_ld.mapping.coverage import (
    NOT_IN_USE,
    PUBLISHED,
    REPEATS,
    SAYS_NOTHING,
    FieldRule,
    Ledger,
    left_out,
    reported,
)
from belmarc_ld.mapping.model import Link, Relation
from belmarc_ld.mapping.rdf.codes import standard_uri
from belmarc_ld.mapping.rdf.turtle import Description, literal
from belmarc_ld.mapping.record_reader import numbered, record_id
from belmarc_ld.mapping.text.languages import language_tag
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.unimarc.fields import PAIRING, SCRIPT
from belmarc_ld.mapping.unimarc.heading_tags import SUBDIVISIONS, text_codes, usual_tag
from belmarc_ld.mapping.unimarc.headings import Pairs, embedded_fields, heading_of
from belmarc_ld.mapping.unimarc.tables import LOCAL, NATIONAL_VOCABULARIES
from belmarc_ld.mapping.uris import CODE, path_of, web_address
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record
from belmarc_ld.translations import Message

_HOSTS = ("461", "462", "463")
_READ_ONCE = ("001", "005", "100", "200")
_KOHA_FIELDS = ("090", "942", "952", "995")
_EMBEDDED_TITLES = {"500": "230", "501": "235"}  # in a 604, to the tags that headings have
_OWNERS = {"320", "390"}  # $4 of a donor and a former owner, who belong to a copy
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)", re.ASCII)
_ISBN = re.compile(r"(?<![\dX])(?:97[89] ?)?(?:\d ?){9}[\dX](?![\dX])", re.ASCII)
_AS_ISBN = str.maketrans("xХх", "XXX", "-‐‑–—")

LIGHT = left_out(
    Message("coverage", "Of a book we publish only the title, year, language, ISBN and headings.")
)
_UNLINKED = left_out(Message("coverage", "An access point with no id cites no heading."))
_OF_A_COPY = left_out(Message("coverage", "It belongs to a copy, and not to the work."))
_OF_THE_CITATION = left_out(
    Message("coverage", "It narrows this one citation, and is no part of the heading cited.")
)
_VERSION = left_out(Message("coverage", "It only tells which version of a record is newer."))
_HOST = left_out(
    Message("coverage", "It describes the set or issue, which is linked if the input has it.")
)

# The fields that cite a heading: how it relates to the work, and of which type it must be.
ACCESS_POINTS = {
    "600": (Relation.SUBJECT, "person"),
    "601": (Relation.SUBJECT, "body"),
    "602": (Relation.SUBJECT, "family"),
    "604": (Relation.SUBJECT, "name-title"),
    "605": (Relation.SUBJECT, "title"),
    "606": (Relation.SUBJECT, "topic"),
    "607": (Relation.SUBJECT, "place"),
    "608": (Relation.GENRE, "genre"),
    "615": (Relation.SUBJECT, "topic"),
    "616": (Relation.SUBJECT, "trademark"),
    "620": (Relation.PLACE, "imprint-place"),
    "700": (Relation.CREATOR, "person"),
    "701": (Relation.CREATOR, "person"),
    "702": (Relation.CONTRIBUTOR, "person"),
    "710": (Relation.CREATOR, "body"),
    "711": (Relation.CREATOR, "body"),
    "712": (Relation.CONTRIBUTOR, "body"),
    "716": (Relation.CONTRIBUTOR, "trademark"),
    "720": (Relation.CREATOR, "family"),
    "721": (Relation.CREATOR, "family"),
    "722": (Relation.CONTRIBUTOR, "family"),
}

# The other tags that UNIMARC, RUSMARC or BELMARC define for a bibliographic record.
_DEFINED = """
    003 009 011 012 013 014 015 016 017 020 021 022 029 033 035 036 039 040 071 072 073 079
    102 105 106 109 110 111 115 116 117 120 121 122 123 124 125 126 127 128 130 131 135 139 140
    141 145 146 181 182 183 203 205 206 207 208 211 215 219 225 229 230 231 239 251 283
    300 301 302 303 304 305 306 307 308 309 310 311 312 313 314 315 316 317 318 320 321 322 323
    324 325 326 327 328 330 332 333 334 335 336 337 338 345 359 360 371
    410 411 412 413 421 422 423 424 425 430 431 432 433 434 435 436 437 440 441 442 443 444 445
    446 447 448 451 452 453 454 455 456 464 470 481 482 488
    500 501 503 506 507 509 510 511 512 513 514 515 516 517 518 520 530 531 532 540 541 545 560
    576 577 610 617 621 623 626 631 632 660 661 670 675 676 679 680 686 689
    703 713 723 730 740 741 742 801 802 850 852 856 886 899
"""


_OF_AN_ACCESS_POINT = {"5": _OF_A_COPY, "6": PAIRING, "7": SCRIPT, "248opr": LIGHT}
_RULES = {
    **dict.fromkeys(_DEFINED.split(), FieldRule(rest=LIGHT)),
    "001": FieldRule(data=PUBLISHED),
    "005": FieldRule(rest=_VERSION),
    **dict.fromkeys(("010", "101"), FieldRule("", "a", rest=LIGHT)),
    "100": FieldRule("a"),
    "200": FieldRule("", "ahi", rest=LIGHT),
    **dict.fromkeys(("210", "214"), FieldRule("d", rest=LIGHT)),
    **dict.fromkeys(("461", "462", "463"), FieldRule(rest=_HOST)),
    **{
        tag: FieldRule(
            "9", text_codes(usual_tag(entity_type)) + "3", _OF_AN_ACCESS_POINT, text=True
        )
        for tag, (_, entity_type) in ACCESS_POINTS.items()
    },
}
rule_of = _RULES.get  # which gives None for an undefined tag


@dataclass(slots=True)
class BibRecord:
    """Holds what is published of a catalogue record."""

    id: str
    title: str = ""
    filing: str = ""
    deleted: bool = False
    year: str = ""
    modified: str = ""
    languages: list[str] = field(default_factory=list)
    isbns: list[str] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    library: str = ""  # the code of its source


def to_bib_record(
    record: Record,
    findings: list[RawFinding],
    *,
    default_language: str = "",
    is_koha: bool = False,
    ledger: Ledger | None = None,
) -> BibRecord | None:
    """Maps a record; None, with the reason among the findings, if it cannot be published."""
    ledger = ledger or Ledger()
    identifier = record_id(record, findings)
    bib = _read(record, identifier, default_language, is_koha, ledger) if identifier else None
    ledger.close("catalogue", record, rule_of, findings, "" if bib else findings[-1].code)
    return bib


def is_from_koha(source: Record) -> bool:
    """Tells by its private fields that a record's $9 are surely Koha's links."""
    return any(field.tag in _KOHA_FIELDS for field in source.fields)


def _read(
    record: Record, identifier: str, default_language: str, is_koha: bool, ledger: Ledger
) -> BibRecord:
    bib = BibRecord(identifier, deleted=record.leader[5] == "d")
    bib.modified = iso_time(record.control("005"))
    coded = record.first("100", "a")
    cataloguing = language_tag(coded[22:25]) or default_language
    bib.title, bib.filing = _title(record)
    bib.year = _year(record, record.field("463"))
    seen = set()
    for index, one in enumerate(record.fields):
        tag = one.tag
        if (tag in _READ_ONCE and tag in seen) or (tag == "100" and bib.year != coded[9:13]):
            ledger.mark(index, LIGHT)
        elif tag in ("010", "101"):
            _add_codes(bib, one, index, ledger)
        elif tag in ("210", "214") and (_YEAR.fullmatch(coded[9:13]) or not bib.year):
            ledger.mark(index, REPEATS if bib.year else LIGHT)
        elif tag in _HOSTS:
            _add_host(bib, record, one, index, ledger)
        elif tag in ACCESS_POINTS:
            _add_access_point(bib, one, index, cataloguing, is_koha, ledger)
        if bib.deleted and tag not in ("001", "200"):
            ledger.mark(index, NOT_IN_USE)
        seen.add(tag)
    return bib


def _add_codes(bib: BibRecord, field: Field, index: int, ledger: Ledger) -> None:
    """Reads the languages of a 101 or the ISBNs of an 010, and counts each $a that gives none."""
    for position, _, value in numbered(field, "a"):
        isbns = _ISBN.findall(value.translate(_AS_ISBN)) if field.tag == "010" else []
        language = language_tag(value) if value and not isbns else ""
        if isbns:
            bib.isbns += [number.replace(" ", "") for number in isbns]
        elif language and field.tag == "101":
            bib.languages.append(language)
        elif language != "":
            ledger.mark(index, reported("undefined-code"), position)
            ledger.notice("undefined-code", field.tag, index, "a", value)
        elif value:
            ledger.mark(index, SAYS_NOTHING, position)


def _add_host(bib: BibRecord, record: Record, field: Field, index: int, ledger: Ledger) -> None:
    """Links a volume to its set, or an article to its issue, where the input has that record."""
    own = record.field("200")
    is_set = field.tag == "461" and field is record.field("461")
    needs_title = is_set and own is not None and own.indicators[0] == "0"
    gives_year = bool(bib.year) and field is record.field("463") and not _year(record, None)
    inner, target = "", plain(field.first("0"))
    for position, (code, value) in enumerate(field.subfields):
        inner = value[:3] if code == "1" else inner
        if code == "1" and inner == "001" and not target:
            target = plain(value[3:])
        elif needs_title and (inner, code) in (("200", "a"), ("", "t")) and value:
            ledger.mark(index, PUBLISHED, position)
            needs_title = False
        elif gives_year and (inner, code) in (("210", "d"), ("200", "v")) and bib.year in value:
            ledger.mark(index, PUBLISHED, position)
            gives_year = False
    if target:
        # The label is the volume's own title, where that is to follow the set's.
        label = bib.title if needs_title else ""
        bib.links.append(Link(Relation.PART_OF, target, label, "", "", field.tag, index))


def _embedded(host: Field | None, tag: str) -> list[Field]:
    return [inner for inner in embedded_fields(host) if inner.tag == tag] if host else []


def _title(record: Record) -> tuple[str, str]:
    own = record.field("200")
    if own is None:
        return "", ""
    parts = [pair for pair in own.subfields if pair[0] in "ahi"]
    # "Вып. 13" tells a reader nothing without the title of its set.
    if own.indicators[0] == "0" and (host := record.field("461")):
        titles = _embedded(host, "200")
        parts.insert(0, ("a", titles[0].first("a") if titles else host.first("t")))
    title = heading_of(Field("200", "  ", tuple(parts)), usual_tag("title"), "")
    return (title.label, title.filing) if title else ("", "")


def _year(record: Record, issue: Field | None) -> str:
    """Finds the year in the coded data or an imprint, or else in the link to the `issue`."""
    coded = record.first("100", "a")
    first, second = coded[9:13], coded[13:17].strip()
    if coded[8:9] == "f" and second not in ("", first):
        return ""  # the bounds of a guess
    if _YEAR.fullmatch(first):
        return first
    imprints = [one for one in record.fields if one.tag in ("210", "214")]
    dates = [one.first("d") for one in (*imprints, *_embedded(issue, "210"))]
    dates += [one.first("v")[:5] for one in _embedded(issue, "200")]
    return next((year[0] for year in map(_YEAR.search, dates) if year), "")


def _add_access_point(
    bib: BibRecord, field: Field, index: int, language: str, is_koha: bool, ledger: Ledger
) -> None:
    roles = field.values("4")
    if roles and _OWNERS.issuperset(roles):
        ledger.mark(index, _OF_A_COPY)
        return
    relation, entity_type = ACCESS_POINTS[field.tag]
    vocabulary, local_id = plain(field.first("2")), plain(field.first("9"))
    if local_id and not (local_id.isdigit() and local_id.strip("0")):
        ledger.mark(index, LOCAL, "9")
        local_id = ""
    if not field.first("3") and not local_id:
        ledger.mark(index, _UNLINKED)
    elif field.first("3") and local_id:
        ledger.mark(index, REPEATS, "9")
    for number, pairs in enumerate(_cited_parts(field)):
        text = [pair for pair in pairs if pair[0] > "9"]
        part, part_type = Field(field.tag, field.indicators, tuple(pairs)), entity_type
        target = plain(part.first("3"))
        if is_koha and not target and not number:
            target = local_id
        if number and text and text[0][0] in SUBDIVISIONS:
            part_type = {"j": "genre", "y": "place"}.get(text[0][0], "topic")
            part = part._replace(subfields=(("a", text[0][1]), *text[1:]))
        row = usual_tag(part_type)
        heading = heading_of(part, row, language)
        if not heading and not target and not local_id:
            continue
        label, tag = (heading.label, heading.language) if heading else ("", "")
        link = Link(relation, target, label, tag, part_type, field.tag, index)
        link = link._replace(vocabulary=vocabulary, local_id="" if number else local_id)
        # A Belarusian heading is a descriptor, to which a citation adds subdivisions of its own.
        is_descriptor = target.startswith("BY-") or vocabulary in NATIONAL_VOCABULARIES
        if heading and heading.mads_class == "ComplexSubject" and is_descriptor:
            own = tuple(pair for pair in part.subfields if pair[0] not in SUBDIVISIONS)
            descriptor = heading_of(part._replace(subfields=own), row, language)
            link = link._replace(cited_as=descriptor.label if descriptor else "")
            ledger.mark(index, _OF_THE_CITATION, "".join(SUBDIVISIONS))
        if heading and heading.initials:
            ledger.mark(index, REPEATS, "b")
        bib.links.append(link)


def _cited_parts(field: Field) -> list[Pairs]:
    """Splits a field where subdivisions have a $3 of their own, ahead of each or after it."""
    codes = [code for code, _ in field.subfields]
    if field.tag == "604" and "1" in codes:
        return [_name_and_title(field)]
    if codes.count("3") < 2:
        return [list(field.subfields)]
    ahead = next(code for code in codes if code == "3" or code > "9") == "3"
    parts: list[Pairs] = [[]]
    for code, value in field.subfields:
        opens = code == "3" or (not ahead and code in SUBDIVISIONS)
        if opens and any(earlier == "3" for earlier, _ in parts[-1]):
            parts.append([])
        parts[-1].append((code, value))
    return parts


def _name_and_title(field: Field) -> Pairs:
    """Drops the $3 inside an embedded name, which is the id of that name and not of the whole."""
    pairs: Pairs = []
    in_name = False
    for code, value in field.subfields:
        if code == "1":
            in_name = value.startswith("7")
            value = _EMBEDDED_TITLES.get(value[:3], value[:3]) + value[3:]
        if not (in_name and code == "3"):
            pairs.append((code, value))
    return pairs


def describe_bib_record(bib: BibRecord, base: str, catalogue_url: str) -> Description:
    """Writes the triples that a catalogue record has by itself."""
    out = [("a", "dct:BibliographicResource"), ("dct:identifier", literal(bib.id))]
    if bib.title:
        out.append(("dct:title", literal(bib.title)))
    if bib.deleted:
        return Description.of(common=[*out, ("owl:deprecated", "true")])
    if bib.year:
        out.append(("dct:issued", f'"{bib.year}"^^xsd:gYear'))
    terms = [path_of(CODE, "language", tag) for tag in bib.languages]
    out += [("dct:language", f"<{base}{path}>") for path in terms]
    standard = (standard_uri("language", tag) for tag in bib.languages)
    out += [("dct:language", f"<{uri}>") for uri in standard if uri]
    out += [("schema:isbn", f'"{isbn}"') for isbn in bib.isbns]
    if bib.library:  # whose catalogue is not at our catalogue_url
        terms.append(path_of(CODE, "agency", bib.library))
        out.append(("schema:provider", f"<{base}{terms[-1]}>"))
    elif page := web_address(catalogue_url.replace("{id}", quote(bib.id, safe=""))):
        out.append(("foaf:isPrimaryTopicOf", f"<{page}>"))
    return Description.of(common=out, terms=terms)
