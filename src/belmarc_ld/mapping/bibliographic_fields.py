"""Lists the fields of a catalogue record, and what becomes of their subfields."""

from functools import cache

from belmarc_ld.mapping.coverage import PUBLISHED, FieldRule, left_out
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.unimarc import heading_tags
from belmarc_ld.mapping.unimarc.fields import PAIRING, SCRIPT
from belmarc_ld.translations import Message

LIGHT = left_out(
    Message("coverage", "Of a book we publish only the title, year, language, ISBN and headings.")
)
UNLINKED = left_out(Message("coverage", "An access point with no id cites no heading."))
OF_A_COPY = left_out(Message("coverage", "It belongs to a copy, and not to the work."))
OF_THE_CITATION = left_out(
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

FIELDS = {
    **dict.fromkeys(_DEFINED.split(), FieldRule(rest=LIGHT)),
    "001": FieldRule(others={"": PUBLISHED}),
    "005": FieldRule(rest=_VERSION),
    **dict.fromkeys(("010", "101"), FieldRule("", "a", rest=LIGHT)),
    "100": FieldRule("a"),
    "200": FieldRule("", "ahi", rest=LIGHT),
    **dict.fromkeys(("210", "214"), FieldRule("d", rest=LIGHT)),
    **dict.fromkeys(("461", "462", "463"), FieldRule(rest=_HOST)),
}


@cache
def rule_of(tag: str) -> FieldRule | None:
    """Gives the rule of a tag; None if the tag is undefined."""
    if tag not in ACCESS_POINTS:
        return FIELDS.get(tag)
    _, entity_type = ACCESS_POINTS[tag]
    text = "".join([*heading_tags.usual_tag(entity_type).parts, *heading_tags.SUBDIVISIONS])
    if entity_type == "imprint-place":
        text += "".join([*heading_tags.PLACE_LEVELS, *heading_tags.OCCASIONS])
    elif entity_type == "name-title":
        text += "1abcdefghiklmnqrstuvw"
    others = {"5": OF_A_COPY, "6": PAIRING, "7": SCRIPT, **dict.fromkeys("248opr", LIGHT)}
    unused = {code: fate for code, fate in others.items() if code not in text}
    return FieldRule("9", text + "3", unused, text=True)
