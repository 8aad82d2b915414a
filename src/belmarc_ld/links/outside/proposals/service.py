"""Says what a reconciliation service can tell of a candidate, in our own terms."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

BORN, DIED, SAME, VARIANTS, LANGUAGE = "birthDate", "deathDate", "sameAs", "altLabel", "language"
REGISTRY_ROLES = ("viaf", "isni", "orcid", "wikidata")  # properties that hold a bare id


class RemoteCandidate(NamedTuple):
    """Holds one answer of a service, and what data extension has told of it, by role."""

    id: str
    uri: str
    name: str
    description: str = ""
    mads_classes: frozenset[str] = frozenset()  # those of ours that its types correspond to
    score: str = ""
    match: bool = False
    facts: Mapping[str, Sequence[str]] = {}
