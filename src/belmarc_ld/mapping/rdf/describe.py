"""Writes the triples that an Authority has by itself.

Links, also those to other sites, come later, from the whole file.
"""

from functools import lru_cache

from belmarc_ld.mapping.dates import EDTF
from belmarc_ld.mapping.model import (
    ENTITY_TYPES,
    Address,
    Authority,
    Code,
    Element,
    Entity,
    Heading,
    PlainText,
    Statement,
    initial_forms,
)
from belmarc_ld.mapping.rdf.codes import standard_uri
from belmarc_ld.mapping.rdf.properties import MATCH_PROPERTIES, NOTE_PROPERTIES, VARIANT_PROPERTIES
from belmarc_ld.mapping.rdf.turtle import (
    Description,
    Pair,
    block,
    fingerprint,
    literal,
    pair_lines,
    typed_literal,
)
from belmarc_ld.mapping.uris import AUTH, CLASS, CODE, SCHEME, path_of, record_path, web_address

VOCABULARIES = ("skos", "mads", "both")

_VOCABULARY_OF = {"skos": "skos", "madsrdf": "mads"}
_YEARS = {"start": "schema:birthDate", "end": "schema:deathDate"}
_DATES_OF_A_PERSON = {"start": "madsrdf:birthDate", "end": "madsrdf:deathDate"}
_DATES_OF_A_BODY = {"start": "madsrdf:establishDate", "end": "madsrdf:terminateDate"}

_term_path = lru_cache(maxsize=1 << 14)(path_of)  # few terms, each in many records


def describe(authority: Authority, base: str, *, with_mads: bool = True) -> Description:
    """Describes an authority. Leaving MADS out saves time where only SKOS is wanted."""
    writer = _Writer(authority, base)
    skos, common = writer.skos(), writer.common()
    terms, writer.terms = writer.terms, []
    common_nodes, writer.nodes = "".join(writer.nodes), []
    mads = writer.mads() if with_mads else []
    return Description.of(
        skos=skos,
        mads=mads,
        common=common,
        mads_nodes="".join(writer.nodes),
        common_nodes=common_nodes,
        terms=terms,
        mads_terms=writer.terms,
    )


def _label(heading: Heading) -> str:
    return literal(heading.label, heading.language)


class _Writer:
    def __init__(self, authority: Authority, base: str) -> None:
        self.authority = authority
        self.base = base
        self.uri = base + record_path(AUTH, authority.library, authority.id)
        self.nodes: list[str] = []
        self.terms: list[str] = []
        self.is_concept = authority.record_type == "authority" and authority.heading is not None
        self.is_live = self.is_concept and not authority.deleted

    def term(self, path: str) -> str:
        self.terms.append(path)
        return f"<{self.base}{path}>"

    def code(self, code_list: str, value: str) -> str:
        return self.term(_term_path(CODE, code_list, value))

    def coded(self, name: str, code_list: str, value: str) -> list[Pair]:
        """States a coded fact by our own resource, which has labels, and by the standard URI."""
        standard = standard_uri(code_list, value)
        return [(name, self.code(code_list, value)), *[(name, f"<{standard}>")] * bool(standard)]

    def node(self, name: str, content: str, pairs: list[Pair]) -> str:
        """Writes a node under a hash IRI, which stays the same for as long as the content does."""
        subject = f"<{self.uri}#{name}-{fingerprint(content)}>"
        self.nodes.append(block(subject, pair_lines(pairs)))
        return subject

    def stated(self, statements: list[Statement], vocabulary: str = "") -> list[Pair]:
        """Writes the statements of one vocabulary, or by default those of neither."""
        out: list[Pair] = []
        for name, value in statements:
            if _VOCABULARY_OF.get(name.partition(":")[0], "") != vocabulary:
                continue
            if name in MATCH_PROPERTIES:  # published with the other outside links
                continue
            if isinstance(value, PlainText):
                out.append((name, literal(value.text, value.language)))
            elif isinstance(value, Code):
                out += self.coded(name, *value)
            elif isinstance(value, Address):
                out.append((name, f"<{value.uri}>"))
            else:
                out.append((name, typed_literal(value.text, value.datatype)))
        return out

    def notes(self, column: int) -> list[Pair]:
        language = self.authority.language
        return [
            (NOTE_PROPERTIES[note.role][column], literal(note.text, note.language or language))
            for note in self.authority.notes
            if note.text
        ]

    def skos(self) -> list[Pair]:
        authority, out = self.authority, []
        if self.is_concept and authority.heading:
            out.append(("a", "skos:Concept"))
            for heading in (authority.heading, *authority.other_headings):
                out.append(("skos:prefLabel", _label(heading)))
        if self.is_live:
            for variant in authority.variants:
                role = "skos:hiddenLabel" if variant.hidden else "skos:altLabel"
                out.append((role, _label(variant.heading)))
            out += [("skos:hiddenLabel", _label(form)) for form in initial_forms(authority)]
            out += self.stated(authority.statements, "skos")
        if authority.scheme:
            out.append(("skos:inScheme", self.term(_term_path(SCHEME, authority.scheme))))
        return out + self.notes(0)

    def common(self) -> list[Pair]:
        authority, heading = self.authority, self.authority.heading
        out = [("dct:identifier", literal(authority.id))]
        if heading and not self.is_concept:
            out.append(("rdfs:label", _label(heading)))
        if authority.deleted:
            out.append(("owl:deprecated", "true"))
        if authority.library:
            out.append(("schema:provider", self.code("agency", authority.library)))
        if authority.created:
            out.append(("dct:created", f'"{authority.created}"^^xsd:date'))
        if authority.modified:
            out.append(("dct:modified", f'"{authority.modified}"^^xsd:dateTime'))
        out += [("dct:type", self.term(f"{CODE}/{code}")) for code in authority.codes]
        if not authority.deleted:
            out += [("dct:subject", self.term(_term_path(CLASS, *c))) for c in authority.classes]
            out += self.stated(authority.statements)
        if authority.entity and heading:
            out.append(("foaf:focus", f"<{self.uri}#entity>"))
            self.entity(authority.entity, heading)
        return out

    def entity(self, entity: Entity, heading: Heading) -> None:
        out = [("a", name) for name in ENTITY_TYPES[heading.entity_type].classes]
        out.append(("schema:name", _label(heading)))
        if heading.entity_type == "person":
            out += [(_YEARS[which], f'"{year}"^^xsd:gYear') for which, year in entity.years.items()]
        belongs = "schema:nationality" if heading.entity_type == "person" else "dct:spatial"
        for name, code_list, codes in (
            ("dct:language", "language", entity.languages),
            (belongs, "country", entity.countries),
            ("dct:spatial", "area", entity.areas),
        ):
            out += [pair for code in codes for pair in self.coded(name, code_list, code)]
        out += [("dct:type", self.term(f"{CODE}/{code}")) for code in entity.codes]
        for wkt in dict.fromkeys(entity.geometries):
            shape = [("a", "geo:Geometry"), ("geo:asWKT", f'"{wkt}"^^geo:wktLiteral')]
            out.append(("geo:hasGeometry", self.node("geometry", wkt, shape)))
        out += self.stated(entity.statements)
        self.nodes.insert(0, block(f"<{self.uri}#entity>", pair_lines(dict.fromkeys(out))))

    def mads(self) -> list[Pair]:
        authority, heading = self.authority, self.authority.heading
        out: list[Pair] = []
        if heading and self.is_live:
            out = self.mads_authority(heading)
        elif heading and self.is_concept:
            out = [("a", "madsrdf:DeprecatedAuthority"), ("a", f"madsrdf:{heading.mads_class}")]
            # deprecatedLabel is a kind of skos:hiddenLabel, so beside prefLabel it would break S13.
            out.append(("rdfs:label", _label(heading)))
        elif heading and authority.record_type == "reference" and not authority.deleted:
            out = self.variant(heading, "madsrdf:variantLabel", self.uri)
        if out:  # adminMetadata is for these three classes only
            out += self.admin_metadata()
        return out + self.notes(1) + self.sources()

    def mads_authority(self, heading: Heading) -> list[Pair]:
        authority = self.authority
        out = [("a", "madsrdf:Authority"), ("a", f"madsrdf:{heading.mads_class}")]
        for preferred in (heading, *authority.other_headings):
            out.append(("madsrdf:authoritativeLabel", _label(preferred)))
        out += self.parts(heading, self.uri)
        for variant in authority.variants:
            form, role = variant.heading, variant.role
            content = f"{form.label}@{form.language}"
            label = "madsrdf:hiddenLabel" if variant.hidden else "madsrdf:variantLabel"
            pairs = self.variant(form, label, f"{self.uri}#{content}")
            if role and role not in VARIANT_PROPERTIES:
                pairs.append(("dct:type", self.code("variant", role)))
            if variant.words:
                pairs.append(("rdfs:comment", literal(variant.words, authority.language)))
            link = VARIANT_PROPERTIES.get(role, "madsrdf:hasVariant")
            link = "madsrdf:hasHiddenVariant" if variant.hidden else link
            out.append((link, self.node("variant", content, pairs)))
        scheme = f"<{self.base}{_term_path(SCHEME, authority.scheme)}>"
        out.append(("madsrdf:isMemberOfMADSScheme", scheme))
        out += self.stated(authority.statements, "mads")
        if authority.entity:
            out.append(("madsrdf:identifiesRWO", f"<{self.uri}#entity>"))
            self.mads_entity(authority.entity, heading)
        return out

    def mads_entity(self, entity: Entity, heading: Heading) -> None:
        is_person = heading.entity_type == "person"
        names = _DATES_OF_A_PERSON if is_person else _DATES_OF_A_BODY
        out = [
            (names[which], typed_literal(edtf, EDTF))
            for which, edtf in entity.dates.items()
            if not is_person or edtf != entity.years.get(which)  # schema.org has the plain year
        ]
        out += self.stated(entity.statements, "mads")
        said = "".join([f" ; {name} {value}" for name, value in dict.fromkeys(out)])
        self.nodes.append(f"<{self.uri}#entity> a madsrdf:RWO{said} .\n")

    def variant(self, heading: Heading, label: str, owner: str) -> list[Pair]:
        out = [("a", "madsrdf:Variant"), (label, _label(heading))]
        if heading.mads_class:
            out.insert(1, ("a", f"madsrdf:{heading.mads_class}"))
        # A list of one element would only repeat the label, at five triples a variant.
        return out + (self.parts(heading, owner) if len(heading.elements) != 1 else [])

    def parts(self, heading: Heading, owner: str) -> list[Pair]:
        name, language = f"_:b{fingerprint(owner, 10)}", heading.language
        if heading.elements:
            return [("madsrdf:elementList", self.elements(heading.elements, name, language))]
        members = [
            f"a madsrdf:{part.mads_class} ; rdfs:label {literal(part.label, language)} ; "
            f"madsrdf:elementList {self.elements(part.elements, f'{name}p{n}', language)}"
            for n, part in enumerate(heading.components)
        ]
        return [("madsrdf:componentList", self.rdf_list(members, name))] if members else []

    def elements(self, elements: tuple[Element, ...], name: str, language: str) -> str:
        members = [
            f"a madsrdf:{element} ; madsrdf:elementValue {literal(text, language)}"
            for element, text in elements
        ]
        return self.rdf_list(members, name)

    def rdf_list(self, members: list[str], name: str) -> str:
        """Writes a list with labelled cells, since a parser names those of `( … )` at random."""
        for n, member in enumerate(members):
            rest = f"{name}c{n + 1}" if n + 1 < len(members) else "rdf:nil"
            self.nodes.append(
                f"{name}c{n} rdf:first {name}m{n} ; rdf:rest {rest} .\n{name}m{n} {member} .\n"
            )
        return f"{name}c0"

    def admin_metadata(self) -> list[Pair]:
        out = []
        for action in dict.fromkeys(self.authority.actions):
            pairs = [("a", "ri:RecordInfo")]
            if action.agency:
                pairs.append(("ri:recordContentSource", self.code("agency", action.agency)))
            if action.function:
                pairs.append(("dct:type", self.code("agency-function", action.function)))
            if action.date:
                pairs.append(("dct:date", f'"{action.date}"^^xsd:date'))
            out.append(("madsrdf:adminMetadata", self.node("record", " ".join(action), pairs)))
        return out

    def sources(self) -> list[Pair]:
        out = []
        for source in dict.fromkeys(self.authority.sources):
            status = '"found"' if source.found else '"not found"'
            pairs = [("a", "madsrdf:Source"), ("madsrdf:citationStatus", status)]
            if source.citation:
                pairs.append(("madsrdf:citationSource", literal(source.citation)))
            if source.note:
                pairs.append(("madsrdf:citationNote", literal(source.note)))
            content = "".join([f"{name} {value}" for name, value in pairs])
            if source.address:
                pairs.append(("rdfs:seeAlso", f"<{source.address}>"))
                if source.address == web_address(source.citation):  # else the citation names it
                    content += " ".join(pairs[-1])
            out.append(("madsrdf:hasSource", self.node("source", content, pairs)))
        return out
