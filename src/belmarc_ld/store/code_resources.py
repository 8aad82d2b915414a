"""Describes schemes, class numbers and coded values, which no record describes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import lru_cache
from typing import NamedTuple, Self

from babel import Locale

from belmarc_ld.mapping.rdf.codes import AREAS, LABELS
from belmarc_ld.mapping.rdf.turtle import Description, Pair, block, literal, pair_lines
from belmarc_ld.mapping.text.normalising import plain
from belmarc_ld.mapping.uris import CLASS, CODE, SCHEME, decode_segment
from belmarc_ld.settings import LANGUAGES, Settings, Texts, by_language
from belmarc_ld.store.resources import Resource

Captions = Mapping[str, Mapping[str, str]]  # by GRNTI number, then by language

GRNTI = f"{CLASS}/rugasnti"
_SUBDIVIDED = re.compile(rf"({GRNTI}/\d\d(?:\.\d\d)*)\.\d\d")


def literals(texts: Texts) -> list[str]:
    """Writes a setting's text in each language that it has."""
    return [literal(plain(text), tag) for tag, text in by_language(texts).items() if plain(text)]


class Credits(NamedTuple):
    """Holds what each scheme says of the dataset, so that a dump carries it wherever it goes."""

    title: Texts = ""
    publisher: str = ""
    licence: str = ""

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Takes the credits from the settings."""
        return cls(settings.title, settings.publisher, settings.licence)

    def describe(self, uri: str) -> tuple[list[Pair], str]:
        """Returns the statements for a scheme, and the Turtle about its publisher."""
        pairs, node = [("dct:title", title) for title in literals(self.title)], ""
        if plain(self.publisher):
            pairs.append(("dct:publisher", f"<{uri}#publisher>"))
            named = [("a", "foaf:Organization"), ("foaf:name", literal(plain(self.publisher)))]
            node = block(f"<{uri}#publisher>", pair_lines(named))
        if self.licence:
            pairs.append(("dct:license", f"<{self.licence}>"))
        return pairs, node


class CodeResources:
    """Labels and describes the schemes, classes and codes of one base URL."""

    def __init__(self, base: str, captions: Captions, credits: Credits | None = None) -> None:
        self.base = base
        self.captions = captions
        self.credits = credits or Credits()
        self._label_triples: dict[str, str] = {}

    def label_triples(self, path: str) -> str:
        """Writes what a document that mentions a scheme, class or code says about it."""
        if path not in self._label_triples:
            labels = ", ".join(self._literals(path))
            self._label_triples[path] = f"<{self.base}{path}> rdfs:label {labels} .\n"
        return self._label_triples[path]

    def resources(
        self, used: Iterable[str], tops: Mapping[str, list[str]], only: Set[str] | None = None
    ) -> Iterator[Resource]:
        """Describes the paths in use and those above them, or `only` some. `tops` is by scheme."""
        below: defaultdict[str, set[str]] = defaultdict(set)
        paths = set(used)
        for path in list(paths):
            while above := parent(path):
                paths.add(above)
                below[above].add(path)
                path = above
        for path in sorted(paths if only is None else paths & only):
            space, *names = map(decode_segment, path.split("/"))
            members = tops.get(names[0], []) if space == SCHEME else sorted(below[path])
            own = self._describe(path, space, names, members)
            yield Resource(path, f"<{self.base}{path}>", own, record_type=space)

    def _describe(self, path: str, space: str, names: list[str], members: list[str]) -> Description:
        base, common = self.base, [("rdfs:label", label) for label in self._literals(path)]
        if space == CODE:
            return Description.of(common=common)
        above = parent(path)
        skos = [("a", "skos:Concept" if above else "skos:ConceptScheme")]
        skos.append(("skos:notation", literal(names[-1])))
        for language, label in self.labels(path).items():
            # SKOS tools want a language, and a bare number reads the same in each of ours.
            tags = [language] if language else LANGUAGES
            skos += [("skos:prefLabel", literal(label, tag)) for tag in tags]
        mentioned = members
        if above:
            system = path.rpartition("/")[0]
            upwards = "skos:topConceptOf" if above == system else "skos:broader"
            skos += [("skos:inScheme", f"<{base}{system}>"), (upwards, f"<{base}{above}>")]
            mentioned = [system, above, *members]
        downwards = "skos:narrower" if above else "skos:hasTopConcept"
        skos += [(downwards, f"<{base}{member}>") for member in members]
        if space == CLASS:
            return Description.of(skos=skos, common=common, terms=mentioned)
        credited, nodes = self.credits.describe(base + path)
        mads = [("a", "madsrdf:MADSScheme")]
        return Description.of(skos=skos, mads=mads, common=common + credited, common_nodes=nodes)

    def labels(self, path: str) -> dict[str, str]:
        """Returns the labels by language. What has no name gets its code, in no language."""
        name = decode_segment(path.rpartition("/")[2])
        captions = self.captions.get(name) if path.startswith(GRNTI + "/") else None
        return dict(captions or _known_labels(path) or {"": name})

    def _literals(self, path: str) -> list[str]:
        return [literal(label, language) for language, label in self.labels(path).items()]


def parent(path: str) -> str:
    """Returns the class or classification above a class, and "" for anything else."""
    if not path.startswith(CLASS + "/") or path.count("/") < 2:
        return ""
    subdivided = _SUBDIVIDED.fullmatch(path)
    return subdivided[1] if subdivided else path.rpartition("/")[0]


@lru_cache(maxsize=4096)
def _known_labels(path: str) -> dict[str, str]:
    if path in LABELS:
        return LABELS[path].translations()
    code_list, _, code = path.rpartition("/")
    if code_list == f"{CODE}/area" and code in AREAS:
        code_list, code = f"{CODE}/country", AREAS[code]
    table = {f"{CODE}/language": "languages", f"{CODE}/country": "territories"}.get(code_list)
    if not table or code == "ZZ":  # to UNIMARC "several countries", to CLDR an unknown one
        return {}
    names = {language: getattr(Locale(language), table).get(code) for language in LANGUAGES}
    return {language: name for language, name in names.items() if name}
