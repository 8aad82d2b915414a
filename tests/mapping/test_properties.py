"""Each published property, relation and code. Programs depend on all of these names."""

import pytest
from rdflib import RDF, RDFS, SKOS

from belmarc_ld.mapping.model import Relation, code_of
from belmarc_ld.mapping.rdf.framing import CONTEXT, Value, frame, values
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES, PROPERTIES, Section
from belmarc_ld.store.code_resources import CodeResources
from tests.examples import AUTH, BASE, MADS, graph_of, record
from tests.marc21.examples import subject

URI, OTHER = BASE + "a", BASE + "b"
EDTF = "http://id.loc.gov/datatypes/edtf/EDTF"

# A value in Turtle, its form in JSON-LD, and the properties that have it. A key is the property's
# own name, or else follows "=".
KEYS = [
    (
        '"x"@be',
        {"be": "x"},
        """skos:prefLabel rdfs:label dct:title schema:name madsrdf:authoritativeLabel
        madsrdf:deprecatedLabel madsrdf:variantLabel madsrdf:elementValue
        madsrdf:hiddenLabel=hiddenVariantLabel""",
    ),
    (
        '"x"@be',
        {"be": ["x"]},
        """skos:altLabel skos:hiddenLabel skos:definition skos:scopeNote skos:note skos:historyNote
        skos:example skos:changeNote skos:editorialNote rdfs:comment dct:coverage
        schema:birthPlace schema:deathPlace schema:foundingLocation schema:familyName
        schema:givenName schema:alternateName schema:hasOccupation schema:jobTitle
        schema:affiliation schema:knowsAbout schema:workLocation schema:keywords schema:location

        madsrdf:deletionNote madsrdf:definitionNote madsrdf:exampleNote madsrdf:note=madsNote
        madsrdf:scopeNote=madsScopeNote madsrdf:historyNote=madsHistoryNote
        madsrdf:changeNote=madsChangeNote madsrdf:editorialNote=madsEditorialNote""",
    ),
    (
        '"x"',
        "x",
        """dct:identifier skos:notation madsrdf:citationSource madsrdf:citationNote
        madsrdf:citationStatus""",
    ),
    ('"x"', ["x"], "schema:isbn schema:identifier=otherIdentifier rdaa:P50019=meetingNumber"),
    ("true", True, "owl:deprecated"),
    (
        '"1882"^^xsd:gYear',
        "1882",
        "schema:birthDate schema:deathDate dct:issued schema:startDate schema:endDate",
    ),
    ('"2020-01-31"^^xsd:date', "2020-01-31", "dct:created dct:date"),
    ('"2020-01-31T10:00:00"^^xsd:dateTime', "2020-01-31T10:00:00", "dct:modified"),
    ('"POINT(27 53)"^^geo:wktLiteral', "POINT(27 53)", "geo:asWKT"),
    (
        f'"1600~"^^<{EDTF}>',
        "1600~",
        """madsrdf:birthDate=birthDateEdtf madsrdf:deathDate=deathDateEdtf madsrdf:establishDate
        madsrdf:terminateDate""",
    ),
    (
        f'"1600~"^^<{EDTF}>',
        ["1600~"],
        """madsrdf:activityStartDate madsrdf:activityEndDate madsrdf:creationDateStart
        madsrdf:creationDateEnd""",
    ),
    (f"(<{OTHER}>)", [{"id": OTHER}], "madsrdf:elementList madsrdf:componentList"),
    (
        f"<{OTHER}>",
        [{"id": OTHER}],
        """skos:broader skos:narrower skos:related skos:exactMatch skos:closeMatch skos:broadMatch
        skos:narrowMatch skos:relatedMatch skos:inScheme skos:hasTopConcept rdfs:seeAlso
        dct:isReplacedBy dct:creator dct:contributor dct:subject dct:language dct:spatial
        dct:type=code dct:isVersionOf dct:hasVersion dct:isPartOf dct:hasPart dct:publisher
        foaf:focus=entity schema:nationality schema:locationCreated schema:gender schema:provider
        dcat:qualifiedRelation dcat:hadRole geo:hasGeometry ri:recordContentSource
        madsrdf:hasEarlierEstablishedForm=earlier madsrdf:hasLaterEstablishedForm=later
        madsrdf:hasVariant madsrdf:hasAcronymVariant madsrdf:hasAbbreviationVariant
        madsrdf:hasHiddenVariant madsrdf:hasSource madsrdf:adminMetadata""",
    ),
    (
        f"<{OTHER}>",
        [OTHER],
        """skos:topConceptOf dct:relation dct:license foaf:isPrimaryTopicOf owl:sameAs
        schema:spouse schema:parent schema:children schema:sibling schema:memberOf schema:member
        schema:founder schema:parentOrganization schema:subOrganization schema:owns
        madsrdf:hasBroaderAuthority madsrdf:hasNarrowerAuthority madsrdf:useInstead
        madsrdf:hasReciprocalAuthority madsrdf:hasExactExternalAuthority
        madsrdf:hasCloseExternalAuthority madsrdf:hasBroaderExternalAuthority
        madsrdf:hasNarrowerExternalAuthority madsrdf:hasReciprocalExternalAuthority
        madsrdf:isMemberOfMADSScheme madsrdf:isTopMemberOfMADSScheme madsrdf:identifiesRWO""",
    ),
]


def test_each_property_has_its_key_and_one_shape_in_json_ld():
    keys = set()
    for term, shaped, names in KEYS:
        for name, _, key in (one.partition("=") for one in names.split()):
            keys.add(key := key or name.partition(":")[2])
            assert frame(f"<{URI}> {name} {term} .", URI) == {"id": URI, key: shaped}
            assert CONTEXT[key]["@id"] == name
    assert keys == PROPERTIES.keys()


@pytest.mark.parametrize(
    ("key", "definition"),
    [
        ("notation", {}),
        ("deprecated", {}),
        ("issued", {"@type": "xsd:gYear"}),
        ("isbn", {"@container": "@set"}),
        ("prefLabel", {"@container": "@language"}),
        ("altLabel", {"@container": ["@language", "@set"]}),
        ("broader", {"@container": "@set"}),
        ("sameAs", {"@type": "@id", "@container": "@set"}),
        ("elementList", {"@container": "@list"}),
    ],
)
def test_the_context_declares_each_shape(key, definition):
    assert CONTEXT[key] == {"@id": PROPERTIES[key].name, **definition}
    assert (CONTEXT["@version"], CONTEXT["id"]) == (1.1, "@id")
    assert CONTEXT["type"] == {"@id": "@type", "@container": "@set"}


@pytest.mark.parametrize(
    ("statement", "key", "value"),
    [
        ('skos:prefLabel "лес"@be', "prefLabel", Value("лес", "be")),
        ('skos:altLabel "бор"', "altLabel", Value("бор")),
        ('dct:issued "1908"^^xsd:gYear', "issued", Value("1908", datatype="xsd:gYear")),
        ("owl:deprecated false", "deprecated", Value("false", datatype="xsd:boolean")),
        (f"owl:sameAs <{OTHER}>", "sameAs", Value(uri=OTHER)),
        ("dct:extent 5", "dct:extent", Value("5", datatype="xsd:integer")),
        ('dct:extent "пяць"@be', "dct:extent", Value("пяць", "be")),
        *(
            (
                f'skos:broader <{OTHER}> . <{OTHER}> {name} "лес"@be',
                "broader",
                Value(uri=OTHER, labels={"be": "лес"}),
            )
            for name in ("skos:prefLabel", "rdfs:label", "schema:name")
        ),
    ],
)
def test_a_value_of_any_shape_reads_back(statement, key, value):
    assert values(frame(f"<{URI}> {statement} .", URI), key) == [value]


def test_a_key_for_one_text_in_each_language_loses_no_second_text():
    node = frame(f'<{URI}> skos:prefLabel "а"@be, "б"@be ; skos:altLabel "в"@be, "г"@be .', URI)
    labels = values(node, "prefLabel") + values(node, "skos:prefLabel")
    assert sorted(label.text for label in labels) == ["а", "б"]
    assert node["altLabel"] == {"be": ["в", "г"]}


def test_each_fact_is_a_column_for_the_types_that_have_it():
    persons, bodies = {"PersonalName"}, {"CorporateName", "ConferenceName", "FamilyName"}
    proposed = {
        """birthDate deathDate birthDateEdtf deathDateEdtf birthPlace deathPlace activityStartDate
        activityEndDate familyName givenName alternateName gender hasOccupation jobTitle
        affiliation workLocation""": persons,
        "establishDate terminateDate foundingLocation": bodies,
        "location startDate": {"ConferenceName"},
        "knowsAbout": persons | bodies,
        "creationDateStart creationDateEnd keywords": {"Title", "NameTitle"},
        "coverage otherIdentifier": set(),
    }
    columns = [row for row in PROPERTIES.values() if row.column]
    assert {row.column: set(row.mads_classes) for row in columns} == {
        key: classes for keys, classes in proposed.items() for key in keys.split()
    }
    assert {row.section for row in columns} == {Section.FACTS}


def test_the_numbers_of_relations_which_releases_store_never_change():
    names = """broader narrower parallel earlier later related see-also successor same-entity
        covered-by subject creator contributor genre place spouse parent child sibling ancestor
        descendant member-of member founder founded parent-body subordinate-body owner owns merged
        merged-into pseudonym real-name religious-name secular-name married-name birth-name
        shared-pseudonym other-rules-name work-creator creator-of work-contributor contributor-to
        work-subject expression-of expression part-of has-part"""
    expected = dict(enumerate(names.split(), 1))
    assert {number: code_of(Relation(number)) for number in expected} == expected


def test_each_relation_that_is_published_has_a_list_on_the_page():
    assert set(Relation) - LINK_PROPERTIES.keys() == {Relation.COVERED_BY}
    views = [row.view for row in LINK_PROPERTIES.values() if row.label]
    assert len(set(views)) == len(LINK_PROPERTIES) - 1  # owl:sameAs is shown with the parallel


def test_each_role_of_a_note_in_both_vocabularies():
    expected = {
        "680": (SKOS.note, MADS.note),
        "677": (SKOS.definition, MADS.definitionNote),
        "681": (SKOS.example, MADS.exampleNote),
        "678": (SKOS.historyNote, MADS.historyNote),
        "688": (SKOS.changeNote, MADS.changeNote),
    }
    graph = graph_of(subject("1", "150 ##$aMills", *(f"{tag} ##$a{tag}" for tag in expected)))
    for tag, names in expected.items():
        said = {name for name, value in graph.predicate_objects(AUTH["1"]) if str(value) == tag}
        assert said == set(names)


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("=EQ", {SKOS.exactMatch, MADS.hasExactExternalAuthority}),
        ("EQ", {SKOS.closeMatch, MADS.hasCloseExternalAuthority}),
        ("BM", {SKOS.broadMatch, MADS.hasBroaderExternalAuthority}),
        ("NM", {SKOS.narrowMatch, MADS.hasNarrowerExternalAuthority}),
        ("RM", {SKOS.relatedMatch, MADS.hasReciprocalExternalAuthority}),
    ],
)
def test_each_match_in_both_vocabularies(code, names):
    graph = graph_of(subject("1", "150 ##$aA", f"750 #2$aB$4{code}$0http://lib.example/b"))
    said = graph.predicate_objects(AUTH["1"])
    assert {name for name, value in said if str(value) == "http://lib.example/b"} == names


LABELLED = {
    "scheme": """persons bodies places trademarks families titles name-titles topics imprint-places
        genres devices characters periods events mediums subdivisions DVNLB BYGNR BYVTM lcsh
        lcsh-subdivisions lcgft mesh NP CO SNC SNG""",
    "class": "rugasnti rugasnti/XX udc ddc lcc nlm local",
    "code/record": "reference explanatory incomplete",
    "code/status": "provisional",
    "code/subject-use": "allowed not-allowed only",
    "code/gender": "female male changed",
    "code/government-level": """national state regional local interterritorial intergovernmental
        in-exile undetermined unknown non-governmental other""",
    "code/heading": "trademark device character undifferentiated subdivision node-label pseudonym",
    "code/variant": """earlier-name later-name earlier-form pseudonym real-name religious-name
        secular-name married-name birth-name shared-pseudonym other-rules-name""",
    "code/agency-function": "original transcribing modifying issuing",
    "code/relation": """broader narrower related earlier later successor creator-of contributor-to
        pseudonym""",
}


@pytest.mark.parametrize("folder", LABELLED)
def test_each_scheme_and_code_has_a_name_in_each_language(folder):
    for code in LABELLED[folder].split():
        labels = CodeResources(BASE, {}).labels(f"{folder}/{code}")
        assert labels.keys() == {"be", "en", "ru"}, code


def test_each_common_relator_code_has_unimarcs_meaning():
    expected = {
        "005": "Actor", "040": "Artist", "070": "Author", "100": "Author of the source work",
        "220": "Compiler", "230": "Composer", "250": "Conductor", "300": "Director",
        "340": "Editor", "440": "Illustrator", "480": "Librettist", "520": "Lyricist",
        "590": "Performer", "600": "Photographer", "650": "Publisher", "690": "Screenwriter",
        "730": "Translator",
    }  # fmt: skip
    codes = CodeResources(BASE, {})
    assert {code: codes.labels(f"code/relator/{code}")["en"] for code in expected} == expected


def test_a_class_number_stands_in_its_classification_under_the_shorter_number():
    graph = graph_of(record("1", "250 ##$aЛЕС", "686 ##$a17.07$2rugasnti"))
    [number] = [one for one in graph.subjects(RDF.type, SKOS.Concept) if one.endswith("17.07")]
    grnti, above = graph.value(number, SKOS.inScheme), graph.value(number, SKOS.broader)
    assert (str(grnti), str(above)) == (BASE + "class/rugasnti", BASE + "class/rugasnti/17")
    assert set(graph.objects(grnti, RDF.type)) == {SKOS.ConceptScheme}
    assert set(graph.predicates(grnti, above)) == {SKOS.hasTopConcept}
    assert set(graph.predicates(above, grnti)) == {SKOS.inScheme, SKOS.topConceptOf}
    assert set(graph.objects(above, SKOS.narrower)) == {number}
    assert (
        str(graph.value(number, SKOS.notation)) == str(graph.value(number, RDFS.label)) == "17.07"
    )
