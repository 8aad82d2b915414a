"""Lists the private fields of each format, and the signs of private text and addresses.

A list holds tags and subfields, as patterns of `fnmatch`. Unknown and local ones need no entry.
"""

import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from ipaddress import ip_address
from typing import NamedTuple

from belmarc_ld.mapping import bibliographic
from belmarc_ld.mapping.coverage import RuleOfTag
from belmarc_ld.mapping.marc21 import fields as marc21_fields
from belmarc_ld.mapping.marc21 import reader as marc21_reader
from belmarc_ld.mapping.unimarc import fields as unimarc_fields
from belmarc_ld.records.model import Field, Record

STAFF_NOTES = ("820", "825", "830", "667")  # which the setting editorial_notes publishes
# Aleph's flag; Koha's, with the values that it takes for true; and Koha's for a UNIMARC index.
HIDING_FLAGS = ("STA$a=SUPPRESSED", "942$n=1", "942$n=yes", "942$n=true", "955$n=1")

CONTACT_LINK = re.compile(r"(?i)\b(?:mailto|tel|sms|skype|viber):\S|[\w.]@[\w-]+\.\w").search
_CONTACT_TEXT = re.compile(
    r"""(?ix) \+\d[\d ()-]{9,}\d | \b8[ -]\(?0\d{2,4}\)?[ -]\d[\d -]{5,} | \b(?:80|89)\d{9}\b
    | \(0\d{2,4}\)\ ?\d[\d -]{5,} | (?:\(\d{3}\)\ ?|(?<![\d-])\d{3}-)\d{3}-\d{4}(?![\d-])
    | \b0\d(?:[ .]\d\d){4}\b
    | \b(?:т[еэ]л|т[еэ]лефон|факс|моб|t[eé]l|t[eé]l[eé](?:ph|f)one?|phone|fax)\w{0,2}
      (?:\ [^\W\d]+)?[ ./:,]*
      (?!\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}|\d{4}-\d{4}\b)\(?\d[\d ()./-]{5,}\d
    | \b(?:адр[ае]са?|add?ress?e?|anschrift)\ ?:(?!\ ?(?:http|www))"""
).search
# Whatever those two find has one of these, for which a search is ten times as quick.
_MAY_BE_CONTACT = re.compile(r"[@:]|\d[\d ()./-]{3,}\d").search
# Where and when somebody was born, or lives, in the languages of the files that we read.
LIFE_WORDS = re.compile(
    r"""(?ix) \b(?:нарадзі|народи|родил|урад?жэн|урожен|родам\b|родом\b|нараджэння|рождения
                  |naissance|originaire|nati(?:f|ve)\ (?:de|of)|geboren|gebürtig|urodz
                  |birth\ ?(?:date|place)|of\ birth|пражыва|прожива|жыхар|житель|мешкає|mieszka
                  |wohn(?:t|haft|ort)|domicili[ée]|resident\ (?:of|in))
    | \b(?:нар|род|geb|ur|b)\.\ ?(?:(?:[^\W\d]{3,9}\.?\ )?\d|[уўвw]\ |in\ |am\ )
    | \bborn\ (?:in\b|on\b|at\b|\w*\.?\ ?\d) | \bn[ée]e?\ (?:le|en|à|au)\b | \*\ ?\d
    | \b(?:жыве|жив[её]т?|lives|resides|vit|habite|réside|lebt)\ (?:[уўвà]|in|en|на)\b"""
).search

_HOST = re.compile(r"[^/]*//(?:[^/?#]*@)?(?:\[([^]]*)]|([^/?#:]*))").match
# RFC 6761, 6762 and 8375, and the endings that RFC 6762, appendix G, finds in private use.
_PRIVATE_ENDINGS = (
    *(".localhost", ".localdomain", ".local", ".home.arpa"),
    *(".intranet", ".internal", ".private", ".corp", ".home", ".lan"),
)


def has_contact(text: str) -> bool:
    """Tells whether a text has a telephone number, an e-mail or a labelled address."""
    return bool(_MAY_BE_CONTACT(text) and (CONTACT_LINK(text) or _CONTACT_TEXT(text)))


def is_local(tag: str) -> bool:
    """Tells whether a tag is a library's own: it has a 9 or a letter."""
    return "9" in tag or not tag.isdigit()


@cache
def is_among(names: str, tag: str, code: str = "") -> bool:
    """Tells whether a list, such as "815 [247]00$p", has a tag or this subfield of it."""
    return any(fnmatchcase(f"{tag}${code}" if "$" in one else tag, one) for one in names.split())


class Format(NamedTuple):
    """Holds the lists of one format."""

    rule_of: RuleOfTag
    name_dates: str  # of a person, in any record
    # Whether a subfield with no rule, or a private one, has a value whose meaning is known.
    understands: Callable[[str, str, str], bool] = lambda tag, code, value: False
    heading_block: str = ""
    private: str = ""
    embedding: str = ""  # in which $1 opens another field
    notes: str = ""
    sources: str = ""
    quotes: str = ""  # from the sources, and what else tells an author's life in a work's record
    personal: str = ""  # all but names, years, occupation, the titles of sources, and links
    coded_dates: str = ""

    def knows(self, tag: str) -> bool:
        """Tells whether a tag has subfields that we know."""
        return self.rule_of(tag) not in (None, unimarc_fields.UNKNOWN_HEADING)

    def tag_to_judge_by(self, field: Field, record: Record) -> str:
        """Gives an 880 the tag that it repeats, and a heading of an unknown kind one such as 2XX.

        Only the record's own heading is one, with its variants, and links that have an id.
        """
        tag = marc21_fields.linked_tag(field)
        if tag[0] not in self.heading_block + "457" or self.knows(tag) or is_local(tag):
            return tag
        headings = [one.tag for one in record.fields if one.tag[0] == self.heading_block]
        is_own = self.heading_block + tag[1:] in headings and not any(map(self.knows, headings))
        return tag[0] + "XX" if is_own or (tag[0] == "5" and field.first("3")) else tag


FORMATS = {
    "unimarc": Format(
        unimarc_fields.known_rule,
        heading_block="2",
        understands=unimarc_fields.is_understood,
        # $p is an affiliation or an address. 815 tells who was asked in vain, and 886 wraps a field
        # of another format, which may be a staff note. 856 has telephone numbers and logins.
        private="[2457][012X]?$p 60[012]$p 340$p 00[46789] 815 820 825 830 886 856$[bhklmx] ???$9",
        embedding="[24567]??",
        name_dates="[24567]00$[cf] 50[12]$f [2457]4?$f",
        notes="3??$[a-z] [45]??$0 835$a",
        sources="810$[a-z] 856",
        quotes="810$[bz] 340$[ab]",
        personal="101 102 123 160 356 515 519 560 607 610 640$[!fi]",
        coded_dates="10[34]$[a-d] 640$[fi]",
    ),
    "marc21": Format(
        marc21_fields.rule_of,
        heading_block="1",
        understands=lambda tag, code, text: code == "9" and marc21_reader.is_understood(tag, text),
        # 361 says who has owned a copy, 371 is an address, and 675 tells who was asked in vain.
        private="361 371 667 675 046$x 856$[bhklmx] 857$x 885$x ???$9",
        name_dates="[1457]00$[cd] 548$a",
        notes="3??$[a-uw-z] [45]??$[i9] 66?$[a-z] 67[78]$[a-z] 68?$[a-z]",
        sources="046$[uvz] 3??$v 67[023]$[a-z] 856 857",
        quotes="67[02]$b 370$[ae] 678",
        personal="034 043 045 370 373 375 376 377 385 386 551 665",
        coded_dates="046$[fgst]",
    ),
    # The mapping takes little from a catalogue record, and no outlet has its fields.
    "catalogue": Format(bibliographic.rule_of, name_dates="60[04]$f 70[012]$f", private="830"),
}


def is_private_address(uri: str) -> bool:
    """Tells by its spelling alone whether an address is outside the public web."""
    host = _HOST(uri)
    return bool(host and _is_private_host(host[1] or host[2] or ""))


@lru_cache(maxsize=1024)
def _is_private_host(host: str) -> bool:
    host = host.lower().removesuffix(".")
    try:
        return not ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_PRIVATE_ENDINGS)
