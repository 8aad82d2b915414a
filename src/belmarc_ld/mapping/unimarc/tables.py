"""Lists what BELMARC's codes mean, and why some subfields are left out.

The heading tags have a table of their own.
"""

from belmarc_ld.mapping.coverage import left_out
from belmarc_ld.mapping.model import RecordType, Relation, code_of
from belmarc_ld.translations import Message

FILL = " |#"  # what stands in a coded position that says nothing

PART_ID = left_out(Message("coverage", "It identifies only a part of the heading."))
NAMED_BY_ID = left_out(Message("coverage", "The id itself shows whose it is."))
LOCAL = left_out(Message("coverage", "It has a meaning only in the system that wrote it."))
VOCABULARY_OF_A_LABEL = left_out(
    Message("coverage", "It names the vocabulary of a label that has no id there.")
)

# Leader/6.
RECORD_TYPES_BY_LEADER: dict[str, RecordType] = {
    "x": "authority",
    "y": "reference",
    "z": "explanatory",
}

# $5/0 of a 5XX; any other of LINK_CODES, or none, is RELATED.
RELATIONS = {
    "g": Relation.BROADER,
    "h": Relation.NARROWER,
    "w": Relation.PARALLEL,
    "a": Relation.EARLIER,
    "b": Relation.LATER,
}

# $5/0 of any tracing. To UNIMARC's codes BELMARC adds c, t and w, and ABES r, s and u.
RELATIONSHIP_CODES = "abcdefghijklmnoprstuwxz|"
LINK_CODES = RELATIONSHIP_CODES.replace("t", "")  # t is a shortened form of the heading itself
NAME_KINDS = {
    "e": Relation.PSEUDONYM,
    "f": Relation.REAL_NAME,
    "i": Relation.RELIGIOUS_NAME,
    "j": Relation.MARRIED_NAME,
    "k": Relation.BIRTH_NAME,
    "l": Relation.SHARED_PSEUDONYM,
    "m": Relation.SECULAR_NAME,
    "n": Relation.OTHER_RULES_NAME,
}
FIRST_KINDS = NAME_KINDS | {"r": Relation.MERGED, "s": Relation.MERGED_INTO}  # of a 5XX
VARIANT_ROLES = {  # of a 4XX
    "d": "acronym",
    "t": "abbreviation",
    "a": "earlier-name",
    "b": "later-name",
    **{code: code_of(kind) for code, kind in NAME_KINDS.items()},
}

AGENT_KINDS = {  # $5/3
    "c": Relation.DESCENDANT,
    "d": Relation.ANCESTOR,
    "e": Relation.SPOUSE,
    "g": Relation.PARENT,
    "h": Relation.CHILD,
    "j": Relation.SIBLING,
    "k": Relation.MEMBER_OF,
    "l": Relation.MEMBER,
    "m": Relation.FOUNDED,
    "n": Relation.FOUNDER,
    "p": Relation.SUBORDINATE_BODY,
    "q": Relation.PARENT_BODY,
    "s": Relation.OWNS,
    "t": Relation.OWNER,
}
RESPONSIBILITY_KINDS = {"a": Relation.WORK_CREATOR, "b": Relation.WORK_CONTRIBUTOR}  # $5/4

# The other way round: the $5 that states each kind of link.
KIND_CODES = {
    **{kind: code for code, kind in FIRST_KINDS.items()},
    **{kind: f"xxx{code}" for code, kind in AGENT_KINDS.items()},
    **{kind: f"xxxx{code}" for code, kind in RESPONSIBILITY_KINDS.items()},
    Relation.CREATOR_OF: "xxxxa",
    Relation.CONTRIBUTOR_TO: "xxxxb",
}

# The fields that cite a heading under a tag of their own, with the tag of that heading.
CITATIONS = {
    **{f"5{digit}1": (Relation.WORK_CREATOR, f"2{digit}0") for digit in "012"},
    **{f"5{digit}2": (Relation.WORK_CONTRIBUTOR, f"2{digit}0") for digit in "012"},
    "600": (Relation.WORK_SUBJECT, "200"),
    "601": (Relation.WORK_SUBJECT, "210"),
    "602": (Relation.WORK_SUBJECT, "220"),
    "606": (Relation.WORK_SUBJECT, "250"),
    "607": (Relation.WORK_SUBJECT, "215"),
    "616": (Relation.WORK_SUBJECT, "216"),
    "623": (Relation.WORK_SUBJECT, "223"),
}

NATIONAL_VOCABULARIES = ("DVNLB", "BYGNR", "BYVTM", "BY-auth")  # in 152 $b and in $2

NOTE_ROLES = {
    **dict.fromkeys(("300", "320", "356"), "general"),
    "330": "scope",
    **dict.fromkeys(("820", "825", "830"), "editorial"),  # where the library publishes those
}
CLASS_SYSTEMS = {"675": "udc", "676": "ddc", "680": "lcc"}  # 686 names its own in $2

GENDERS = {"a": "female", "b": "male", "c": "changed"}  # 120 $a/0
SUBJECT_USES = {"0": "allowed", "1": "not-allowed", "2": "only"}  # 106 $a
GOVERNMENT_LEVELS = {  # 150 $a
    "a": "national",
    "b": "state",
    "c": "regional",
    "d": "local",
    "e": "interterritorial",
    "f": "intergovernmental",
    "g": "in-exile",
    "h": "undetermined",
    "u": "unknown",
    "y": "non-governmental",
    "z": "other",
}
AGENCY_FUNCTIONS = {"0": "original", "1": "transcribing", "2": "modifying", "3": "issuing"}  # 801

SCRIPTS = {  # 100 $a/21-22, and $7
    "ba": "Latn",
    "ca": "Cyrl",
    "da": "Jpan",
    "db": "Hani",
    "dc": "Kana",
    "ea": "Hani",
    "fa": "Arab",
    "ga": "Grek",
    "ha": "Hebr",
    "ia": "Thai",
    "ja": "Deva",
    "ka": "Kore",
    "la": "Taml",
    "ma": "Geor",
    "mb": "Armn",
}
