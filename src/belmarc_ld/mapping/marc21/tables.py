"""Lists what MARC 21's tags and codes mean. Adding one is a row here."""

import re

from belmarc_ld.mapping.coverage import left_out
from belmarc_ld.mapping.model import RecordType, Relation
from belmarc_ld.translations import Message

QUALIFIES = left_out(Message("coverage", "It only qualifies or documents a value of its field."))
OF_THE_TARGET = left_out(Message("coverage", "It describes the target, which has its own address."))

# By the last two digits of a 1XX, 4XX, 5XX or 7XX tag. An X00 with first indicator 3 is a family,
# and a name with $t is a name-title.
HEADING_TAGS = {
    "00": "person",
    "10": "body",
    "11": "meeting",
    "30": "title",
    "47": "event",
    "48": "temporal",
    "50": "topic",
    "51": "place",
    "55": "genre",
    "62": "medium",
    "80": "topic",
    "81": "place",
    "82": "temporal",
    "85": "genre",
    "XX": "other",  # stands for the tag of a heading that the format does not define
}
SUBDIVISION_TAGS = frozenset({"80", "81", "82", "85"})
SUBDIVISIONS = {"v": "GenreForm", "x": "Topic", "y": "Temporal", "z": "Geographic"}

DELETED = frozenset("dosx")  # leader/5: deleted, obsolete, split, replaced

# 008/09, as the type of record and a code that says more.
KINDS_OF_RECORD: dict[str, tuple[RecordType, str]] = {
    "a": ("authority", ""),
    "b": ("reference", "record/reference"),
    "c": ("reference", "record/reference"),
    "d": ("authority", "heading/subdivision"),
    "e": ("authority", "heading/node-label"),
    "f": ("authority", ""),
    "g": ("reference", "record/reference"),
}
CATALOGUE_LANGUAGES = {"e": "en", "f": "fr"}  # 008/08
SUBJECT_USES = {"aa": "allowed", "ba": "only", "ab": "not-allowed", "bb": "not-allowed"}  # /14-15
PROVISIONAL = frozenset("cd")  # 008/33: provisional, preliminary

# The codes of the MARC list of subject sources, by 008/11, and by the second indicator of a 7XX
# or of a catalogue record's subject.
THESAURI = {
    "a": "lcsh",
    "b": "lcshac",
    "c": "mesh",
    "d": "nal",
    "k": "cash",
    "r": "aat",
    "s": "sears",
    "v": "rvm",
}
THESAURI_BY_INDICATOR = {
    "0": "lcsh",
    "1": "lcshac",
    "2": "mesh",
    "3": "nal",
    "5": "cash",
    "6": "rvm",
}
VOCABULARY_LANGUAGES = {
    **dict.fromkeys(("lcsh", "lcshac", "lcgft", "mesh", "nal", "cash", "sears", "fast"), "en"),
    **dict.fromkeys(("rvm", "ram"), "fr"),
    **dict.fromkeys(("gnd", "swd"), "de"),
    "tesa": "es",
}
# The GND has these rules in the 040 $f of some of its records, which make no vocabulary apart.
GND_RULES = "rswk"
# These catalogue in English, and their older records do not say so.
ENGLISH_AGENCIES = frozenset({"DLC", "DNLM", "DNAL"})

# $w/0 of a 5XX, as the relation and its kind.
RELATIONS: dict[str, tuple[Relation, Relation | None]] = {
    "a": (Relation.EARLIER, None),
    "b": (Relation.LATER, None),
    "g": (Relation.BROADER, None),
    "h": (Relation.NARROWER, None),
    "t": (Relation.RELATED, Relation.PARENT_BODY),
}
VARIANT_ROLES = {"a": "earlier-name", "b": "later-name", "d": "acronym"}  # $w/0 of a 4XX
CONTROL_CODES = ("abdfghinrt", "abcdefghn", "abcdeno", "abcdn")  # what each position of $w may hold
EARLIER_FORMS = frozenset("abcdeo")  # $w/2
NOT_DISPLAYED = frozenset("abcd")  # $w/3


def _named(rows: dict[Relation, str]) -> dict[str, Relation]:
    return {name: relation for relation, names in rows.items() for name in names.split(", ")}


# What the target of a 5XX is, by its $4, $i or $e: RDA's designators, MARC's relator codes, the
# GND's codes and German remarks, and SKOS's own names. Anything else is related, in its own words.
DESIGNATORS = _named(
    {
        Relation.BROADER: "broader, bt, btg, bti, btp, obal, obge, obin, obpa",
        Relation.NARROWER: "narrower, nt, ntg, nti, ntp",
        Relation.EARLIER: "earlier, predecessor, predecessor of split, component of merger, vorg",
        Relation.LATER: "later, successor, product of split, product of merger, nach",
        Relation.SPOUSE: "spouse, ehemann, ehefrau",
        Relation.PARENT: "parent, father, mother, vater, mutter",
        Relation.CHILD: "child, son, daughter, sohn, tochter",
        Relation.SIBLING: "sibling, brother, sister, bruder, schwester",
        Relation.ANCESTOR: "progenitor",
        Relation.DESCENDANT: "descendants, descendant family",
        Relation.MEMBER_OF: "member of, corporate body, family, mitg",
        Relation.MEMBER: "member, corporate member, family member",
        Relation.FOUNDER: "founder, founding family, founding corporate body, grue",
        Relation.FOUNDED: "founder of, founded corporate body, founded corporate body of person",
        Relation.PARENT_BODY: "hierarchical superior, adue",
        Relation.SUBORDINATE_BODY: "hierarchical subordinate",
        Relation.MERGED: "absorbed corporate body",
        Relation.MERGED_INTO: "absorbing corporate body",
        Relation.PSEUDONYM: "alternate identity, pseu",
        Relation.REAL_NAME: "real identity, nawi",
        Relation.WORK_CREATOR: (
            "author, composer, artist, creator, aut, cmp, art, cre, aut1, auta, kom1, koma, kue1"
        ),
        Relation.WORK_CONTRIBUTOR: (
            "translator, editor, illustrator, film director, trl, edt, ill, ctb, uebe, hrsg, regi"
        ),
    }
)
# What kind of name a 4XX is, by the same subfields.
VARIANT_DESIGNATORS = {
    **dict.fromkeys(("pseu", "alternate identity"), "pseudonym"),
    **dict.fromkeys(("nawi", "real identity"), "real-name"),
    "nafr": "earlier-name",
    "nasp": "later-name",
    "abku": "abbreviation",
}
# The GND states facts as links. By $4 or $i, the property that also gets the target's label.
FACTS_IN_LINKS = {
    **dict.fromkeys(("ortg", "place of birth"), "schema:birthPlace"),
    **dict.fromkeys(("orts", "place of death"), "schema:deathPlace"),
    "ortw": "schema:workLocation",
    "berc": "schema:hasOccupation",
    "beru": "schema:hasOccupation",
    "akad": "schema:jobTitle",
    "adel": "schema:jobTitle",
    "affi": "schema:affiliation",
}
SEATS = frozenset({"orta", "ortv"})  # $4 of a 551: the seat of a body, the place of a meeting
LIFE_DATES = frozenset({"datl", "datx", "datb"})  # $4 of a 548: of a life, exact, of existence

# $4 or $i of a 7XX, by ISO 25964's signs and words, and by the names in SKOS and in the GND's
# ontology, to its property for an address and its relation to a record of the input. One heading
# of a compound equivalence (EQ+, EQ|) is no equivalent by itself.
MATCHES = {
    **dict.fromkeys(("=eq", "exact", "same as"), ("skos:exactMatch", Relation.PARALLEL)),
    **dict.fromkeys(("eq", "equivalence"), ("skos:closeMatch", Relation.PARALLEL)),
    **dict.fromkeys(
        ("~eq", "close", "inexact equivalence"), ("skos:closeMatch", Relation.CLOSE_MATCH)
    ),
    **dict.fromkeys(("bm", "broader"), ("skos:broadMatch", Relation.BROAD_MATCH)),
    **dict.fromkeys(("nm", "narrower"), ("skos:narrowMatch", Relation.NARROW_MATCH)),
    **dict.fromkeys(("rm", "related", "eq+", "eq|"), ("skos:relatedMatch", Relation.RELATED_MATCH)),
}
# The many names that SKOS, MADS, ISO 25964 and the GND have for one relation, by its name above.
# They are matched in lower case, with a blank between their words.
SYNONYMS = {
    "broader": r"broad(?:er| match)\b(?!.* (?:than|of)$).*",
    "narrower": r"narrow(?:er| match)\b(?!.* (?:than|of)$).*",
    "related": r"related(?: (?:term|match|mapping))?|reciprocal authority",
    "exact": r"exact (?:match|equivalence|external authority)",
    "close": r"close (?:match|external authority)",
    "earlier": r"earlier established form|preceding (?:corporate|conference|place|subject) .*",
    "later": r"later established form|succeeding (?:corporate|conference|place|subject) .*",
    "hierarchical superior": r"hierarchical superior of (?:the corporate|the conference|place) .*",
}
# By these a 682 says that its heading is deleted. Libraries put other notes there too.
DELETION_WORDS = re.compile(
    "delet|cancel|replaced|split|remplac|supprim|gelöscht|usunię|замен|выдал|удал|исключ|выключ",
    re.IGNORECASE,
)

# For each tag, the property that each subfield's text becomes.
ATTRIBUTES = {
    "336": {"a": "schema:keywords"},
    "348": {"a": "schema:keywords", "c": "schema:keywords"},
    "368": {**dict.fromkeys("abc", "schema:keywords"), "d": "schema:jobTitle"},
    "370": {
        "a": "schema:birthPlace",
        "b": "schema:deathPlace",
        **dict.fromkeys("cefg", "dct:coverage"),
    },
    "372": {"a": "schema:knowsAbout"},
    "373": {"a": "schema:affiliation"},
    "374": {"a": "schema:hasOccupation"},
    "376": dict.fromkeys("abcd", "schema:keywords"),
    "378": {"q": "schema:alternateName"},
    "380": {"a": "schema:keywords"},
    "381": {"a": "schema:keywords"},
    "382": dict.fromkeys("abdp", "schema:keywords"),
    "383": dict.fromkeys("abc", "schema:keywords"),
    "384": {"a": "schema:keywords"},
    "385": {"a": "schema:keywords"},
    "386": {"a": "schema:keywords"},
    "388": {"a": "dct:coverage"},
}
# The attributes whose $s and $t say from and until when they held. In 382 those are numbers.
DATED_ATTRIBUTES = ("368", "370", "372", "373", "374", "376")
# 375 $a. The digits are ISO 5218's. An empty value says that it is not known.
GENDERS = {
    **dict.fromkeys(("1", "m", "male", "males", "man", "men", "männlich", "мужской"), "male"),
    **dict.fromkeys(
        ("2", "f", "female", "females", "woman", "women", "kvinna", "weiblich", "женский"), "female"
    ),
    **dict.fromkeys(("0", "9", "u", "unknown", "not known"), ""),
}

# The systems of class numbers, by their tags. In any other, $2 names it.
CLASS_SYSTEMS = {
    **dict.fromkeys(("050", "053", "055"), "lcc"),
    "060": "nlm",
    "070": "nal",
    "080": "udc",
    **dict.fromkeys(("082", "083"), "ddc"),
}
# The systems that an indicator names, by the tag and both indicators.
SYSTEMS_BY_INDICATORS = {
    "072 0": "agricola",
    **dict.fromkeys(("0860 ", "0870 "), "sudocs"),
    **dict.fromkeys(("0861 ", "0871 "), "cacodoc"),
}
AGENCY_FUNCTIONS = {"a": "original", "c": "transcribing", "d": "modifying"}  # 040
