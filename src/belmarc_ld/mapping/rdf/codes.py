"""Names the schemes, classifications and coded values, and gives codes their standard URIs."""

import re
from functools import cache

from babel.core import get_global

from belmarc_ld.translations import Message

_KINDS_OF_NAME = {
    "pseudonym": Message("code", "Pseudonym"),
    "real-name": Message("code", "Real name"),
    "religious-name": Message("code", "Name in religion"),
    "secular-name": Message("code", "Secular name"),
    "married-name": Message("code", "Married name"),
    "birth-name": Message("code", "Name before marriage"),
    "shared-pseudonym": Message("code", "Shared pseudonym"),
    "other-rules-name": Message("code", "Form under other rules"),
}

LABELS: dict[str, Message] = {
    "scheme/persons": Message("code", "Persons"),
    "scheme/bodies": Message("code", "Corporate bodies"),
    "scheme/places": Message("code", "Places"),
    "scheme/trademarks": Message("code", "Trademarks"),
    "scheme/families": Message("code", "Families"),
    "scheme/titles": Message("code", "Titles"),
    "scheme/name-titles": Message("code", "Names with titles"),
    "scheme/topics": Message("code", "Topics"),
    "scheme/imprint-places": Message("code", "Places of publication"),
    "scheme/genres": Message("code", "Forms and genres"),
    "scheme/DVNLB": Message("code", "Topics (DVNLB)"),
    "scheme/BYGNR": Message("code", "Genres (BYGNR)"),
    "scheme/BYVTM": Message("code", "Trademarks (BYVTM)"),
    "scheme/devices": Message("code", "Printers’ and publishers’ devices"),
    "scheme/characters": Message("code", "Characters"),
    "scheme/periods": Message("code", "Periods"),
    "scheme/events": Message("code", "Events"),
    "scheme/mediums": Message("code", "Mediums of performance"),
    "scheme/others": Message("code", "Other headings"),
    # Of MARC 21 records.
    "scheme/subdivisions": Message("code", "Subdivisions"),
    "scheme/lcsh": Message("code", "Subjects (LCSH)"),
    "scheme/lcsh-subdivisions": Message("code", "Subdivisions (LCSH)"),
    "scheme/lcgft": Message("code", "Genres (LCGFT)"),
    "scheme/mesh": Message("code", "Medical subjects (MeSH)"),
    "class/nlm": Message("code", "NLM Classification"),
    "code/heading/subdivision": Message("code", "Subdivision"),
    "code/heading/node-label": Message("code", "Node label"),
    "code/variant/earlier-form": Message("code", "Earlier form of the heading"),
    # Koha's authority types.
    "scheme/NP": Message("code", "Persons (NP)"),
    "scheme/CO": Message("code", "Corporate bodies (CO)"),
    "scheme/SNC": Message("code", "Topics (SNC)"),
    "scheme/SNG": Message("code", "Places (SNG)"),
    "class/rugasnti": Message("code", "GRNTI"),
    "class/rugasnti/XX": Message("code", "All fields"),
    "class/udc": Message("code", "UDC"),
    "class/ddc": Message("code", "Dewey Decimal Classification"),
    "class/lcc": Message("code", "Library of Congress Classification"),
    "class/local": Message("code", "Local classification"),
    "code/record/reference": Message("code", "Reference record"),
    "code/record/explanatory": Message("code", "Explanatory record"),
    "code/record/incomplete": Message("code", "Incomplete record"),
    "code/status/provisional": Message("code", "Provisional heading"),
    "code/heading/trademark": Message("code", "Trademark"),
    "code/heading/device": Message("code", "Printer’s or publisher’s device"),
    "code/heading/character": Message("code", "Character"),
    "code/heading/undifferentiated": Message("code", "Name shared by several persons"),
    "code/gender/female": Message("code", "Female"),
    "code/gender/male": Message("code", "Male"),
    "code/gender/changed": Message("code", "Changed"),
    "code/variant/earlier-name": Message("code", "Earlier name"),
    "code/variant/later-name": Message("code", "Later name"),
    "code/subject-use/allowed": Message("code", "May be used as a subject"),
    "code/subject-use/not-allowed": Message("code", "May not be used as a subject"),
    "code/subject-use/only": Message("code", "Used only as a subject"),
    "code/government-level/national": Message("code", "National level"),
    "code/government-level/state": Message("code", "State level"),
    "code/government-level/regional": Message("code", "Regional level"),
    "code/government-level/local": Message("code", "Local level"),
    "code/government-level/interterritorial": Message("code", "Interterritorial level"),
    "code/government-level/intergovernmental": Message("code", "Intergovernmental body"),
    "code/government-level/in-exile": Message(
        "code", "Clandestine government or government in exile"
    ),
    "code/government-level/undetermined": Message("code", "Level undetermined"),
    "code/government-level/unknown": Message("code", "Not known whether governmental"),
    "code/government-level/non-governmental": Message("code", "Non-governmental body"),
    "code/government-level/other": Message("code", "Other level of government"),
    "code/agency-function/original": Message("code", "Created"),
    "code/agency-function/transcribing": Message("code", "Transcribed"),
    "code/agency-function/modifying": Message("code", "Modified"),
    "code/agency-function/issuing": Message("code", "Issued"),
    **{
        f"code/{code_list}/{name}": label
        for name, label in _KINDS_OF_NAME.items()
        for code_list in ("heading", "variant", "relation")
    },
    "code/relation/broader": Message("code", "Broader heading"),
    "code/relation/narrower": Message("code", "Narrower heading"),
    "code/relation/related": Message("code", "Related heading"),
    "code/relation/earlier": Message("code", "Earlier name"),
    "code/relation/later": Message("code", "Later name"),
    "code/relation/successor": Message("code", "Replacing heading"),
    "code/relation/spouse": Message("code", "Spouse"),
    "code/relation/parent": Message("code", "Parent"),
    "code/relation/child": Message("code", "Child"),
    "code/relation/sibling": Message("code", "Brother or sister"),
    "code/relation/ancestor": Message("code", "Ancestor"),
    "code/relation/descendant": Message("code", "Descendant"),
    "code/relation/member-of": Message("code", "Member of"),
    "code/relation/member": Message("code", "Member"),
    "code/relation/founder": Message("code", "Founder"),
    "code/relation/founded": Message("code", "Founder of"),
    "code/relation/parent-body": Message("code", "Parent body"),
    "code/relation/subordinate-body": Message("code", "Subordinate body"),
    "code/relation/owner": Message("code", "Owner"),
    "code/relation/owns": Message("code", "Owner of"),
    "code/relation/merged": Message("code", "Absorbed"),
    "code/relation/merged-into": Message("code", "Merged into"),
    "code/relation/work-creator": Message("code", "Creator"),
    "code/relation/creator-of": Message("code", "Creator of"),
    "code/relation/contributor-to": Message("code", "Contributor to"),
    "code/relation/work-contributor": Message("code", "Contributor"),
    # The former countries that the rules accept. CLDR names only those of today.
    "code/country/AN": Message("code", "Netherlands Antilles"),
    "code/country/CS": Message("code", "Czechoslovakia, or Serbia and Montenegro"),
    "code/country/DD": Message("code", "German Democratic Republic"),
    "code/country/SU": Message("code", "Soviet Union"),
    "code/country/YU": Message("code", "Yugoslavia"),
    # UNIMARC's commoner relator codes. Others show their number.
    "code/relator/005": Message("code", "Actor"),
    "code/relator/040": Message("code", "Artist"),
    "code/relator/070": Message("code", "Author"),
    "code/relator/100": Message("code", "Author of the source work"),
    "code/relator/220": Message("code", "Compiler"),
    "code/relator/230": Message("code", "Composer"),
    "code/relator/250": Message("code", "Conductor"),
    "code/relator/300": Message("code", "Director"),
    "code/relator/340": Message("code", "Editor"),
    "code/relator/440": Message("code", "Illustrator"),
    "code/relator/480": Message("code", "Librettist"),
    "code/relator/520": Message("code", "Lyricist"),
    "code/relator/590": Message("code", "Performer"),
    "code/relator/600": Message("code", "Photographer"),
    "code/relator/650": Message("code", "Publisher"),
    "code/relator/690": Message("code", "Screenwriter"),
    "code/relator/730": Message("code", "Translator"),
}

# MARC geographic area codes, to the CLDR territories that name them. Others show their code.
AREAS = {
    "e": "150",
    "e-au": "AT",
    "e-bw": "BY",
    "e-er": "EE",
    "e-fr": "FR",
    "e-gx": "DE",
    "e-it": "IT",
    "e-li": "LT",
    "e-lv": "LV",
    "e-pl": "PL",
    "e-ru": "RU",
    "e-uk": "GB",
    "e-un": "UA",
    "e-xr": "CZ",
    "n-us": "US",
}

_LANGUAGES = "http://id.loc.gov/vocabulary/iso639-2/"
_AREAS = "http://id.loc.gov/vocabulary/geographicAreas/"
_COUNTRIES = "http://publications.europa.eu/resource/authority/country/"
_GENDERS = {"female": "http://schema.org/Female", "male": "http://schema.org/Male"}
# Codes for private use, and those of former states, which CLDR leads to their successors.
_NO_COUNTRY = re.compile("AAA|Q[M-Z].|X..|ZZZ|BUR|DDR|FXX|TMP|YMD|ZAR").fullmatch
STANDARD_CODES = (_LANGUAGES, _AREAS, _COUNTRIES, *_GENDERS.values())  # how those URIs begin


@cache
def standard_uri(code_list: str, value: str) -> str:
    """Gives the URI of a language, a country, an area or a gender, or nothing."""
    if code_list == "language":
        import iso639  # reads its tables on import

        is_known = iso639.is_language(value, ("pt1", "pt2b", "pt2t"))
        return _LANGUAGES + code if is_known and (code := iso639.Lang(value).pt2b) else ""
    if code_list == "country":
        return _COUNTRIES + code if (code := _three_letters().get(value, "")) else ""
    if code_list == "area":
        return _AREAS + value
    return _GENDERS.get(value, "") if code_list == "gender" else ""


@cache
def _three_letters() -> dict[str, str]:
    """Gives the ISO 3166 code of three letters for each of two, but for those in private use."""
    return {
        two: three
        for three, [two, *others] in get_global("territory_aliases").items()
        if re.fullmatch("[A-Z]{3}", three) and not (others or _NO_COUNTRY(three))
    }
