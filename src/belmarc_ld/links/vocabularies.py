"""Says in which schemes the text of a MARC 21 link may look for its heading."""

from belmarc_ld.mapping.entity_types import ENTITY_TYPES

_SUBDIVISIONS = "subdivisions"
# Names, and headings whose record names no vocabulary, serve every vocabulary.
_SHARED = frozenset({"", *(entity_type.scheme for entity_type in ENTITY_TYPES.values())})
_EXTENDS = {"lcshac": "lcsh"}  # LC's children's headings are used together with LCSH


def may_mean(tag: str, own_scheme: str, other_scheme: str) -> bool:
    """Tells whether a field of a heading in one scheme may name, by text, a heading in another.

    MeSH and LCSH have many words in common, and so have headings and subdivisions. A link across
    them would be a guess.
    """
    if tag[0] == "5" and (tag[1] == "8") != other_scheme.endswith(_SUBDIVISIONS):
        return False
    own, other = _vocabulary(own_scheme), _vocabulary(other_scheme)
    return own in _SHARED or other in _SHARED or other in (own, _EXTENDS.get(own))


def _vocabulary(scheme: str) -> str:
    return scheme.lower().removesuffix(_SUBDIVISIONS).removesuffix("-")
