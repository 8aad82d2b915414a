"""Each row of the mapping's tables, with what the manuals and UNIMARC say that it means.

The cases of one table share one conversion, so each is a record with an id of its own.
"""

import pytest
from rdflib import DCTERMS, RDF, RDFS, SKOS, Literal, Namespace, URIRef

from belmarc_ld.mapping.bibliographic import ACCESS_POINTS
from belmarc_ld.mapping.rdf.codes import AREAS, LABELS
from belmarc_ld.mapping.unimarc import tables
from belmarc_ld.mapping.unimarc.heading_tags import HEADING_TAGS
from tests.examples import AUTH, BASE, MADS, OPEN, SCHEMA, converted, graph_of, record

CODE = Namespace(BASE + "code/")
DCAT = Namespace("http://www.w3.org/ns/dcat#")
FOAF = Namespace("http://xmlns.com/foaf/0.1/")


def names(terms):
    return {str(term).removeprefix(BASE).replace(str(MADS), "") for term in terms}


def items(graph, owner, name):
    return list(graph.items(graph.value(owner, name)))


def mads_class(graph, node):
    [name] = names(graph.objects(node, RDF.type)) - {"Authority", str(SKOS.Concept)}
    return name


TITLE = "$aА$hБ$iВ$bГ$cД$dЕ$eЖ$fЗ$kІ$lК$mЛ$nМ$oН$qО$rП$sР$uС$vТ$wУ$tФ"
TITLE_LABEL = "А. Б. В. Г. Д. Е. Ж. З. І. К. Л. М. Н. О. П. Р. С. Т. У. Ф"
TITLE_PARTS = "MainTitle PartNumber PartName" + " Title" * 16 + " MainTitle"
# Digits: the subfields, then leader/9, MADS class, scheme, label, and elements or components.
HEADINGS = {
    "00": (
        "#1$aА$bБэ$dII$cВ$kГ$fД",
        "a PersonalName persons",
        "А, Бэ II (В; Г; Д)",
        "FamilyName GivenName TermsOfAddressName TermsOfAddressName TermsOfAddressName DateName",
    ),
    "10": (
        "02$aА$gБ$hВ$bГ$cД$dЕ$eЖ$fЗ",
        "b CorporateName bodies",
        "А, Б В. Г (Д; Е; Ж; З)",
        "Name " * 7 + "DateName",
    ),
    "15": ("##$aА$bБ$cВ$dГ", "c Geographic places", "А (Б; В; Г)", "Geographic " * 4),
    "16": ("##$aА$cБ$fВ", "d Name trademarks", "А (Б; В)", "Name Name DateName"),
    "17": ("##$aА$bБ$cВ$dГ$gД$fЕ", "- Name devices", "А (Б; В; Г; Д; Е)", "Name " * 5 + "DateName"),
    "19": (
        "0#$aА$bБ$gВ$hГ$nД$cЕ$eЖ$fЗ$lІ",
        "- Geographic places",
        "А. Б, В, Г, Д (Е; Ж; З; І)",
        "Geographic " * 7 + "Temporal Temporal",
    ),
    "20": (
        "##$aА$cБ$dВ$fГ",
        "e FamilyName families",
        "А (Б; В; Г)",
        "FamilyName Name Name DateName",
    ),
    "23": ("##$aА$bБ$cВ", "- PersonalName characters", "А, Б (В)", "Name Name TermsOfAddressName"),
    **dict.fromkeys(("30", "31", "32"), ("##" + TITLE, "f Title titles", TITLE_LABEL, TITLE_PARTS)),
    "35": ("##" + TITLE, "g Title titles", TITLE_LABEL, TITLE_PARTS),
    **dict.fromkeys(
        ("40", "41", "42"),
        (
            "##$aА$bБэ$f1900$tВ$iГ",
            "h NameTitle name-titles",
            "А, Бэ (1900). В. Г",
            "PersonalName Title",
        ),
    ),
    "43": ("#1$aА$cБ$bВ$tГ", "h NameTitle name-titles", "А (Б). В. Г", "CorporateName Title"),
    "45": ("##$aА$tБ", "i NameTitle name-titles", "А. Б", "Name Title"),
    "50": ("##$aА", "j Topic topics", "А", "Topic"),
    "60": (
        "##$aА$bБ$cВ$dГ$eД$kЕ$mЖ$nЗ$oІ",
        "k HierarchicalGeographic imprint-places",
        "Д (Е ; Г ; Ж ; З ; В ; Б ; А ; І)",
        # MADS: from the broadest to the narrowest.
        "ExtraterrestrialArea Area Country Province County Geographic City CitySection Geographic",
    ),
    "80": ("##$aА", "l GenreForm genres", "А", "GenreForm"),
}


@pytest.fixture(scope="module")
def headings():
    return converted(
        *(
            record(
                digits,
                f"2{digits} {field}",
                f"4{digits} {field.replace('$aА', '$aЯ')}",
                f"5{digits} {field[:2]}$3x{digits}{field[2:]}",
                f"7{digits} {field[:2]}$8rusrus{field[2:]}",
            )
            for digits, (field, *_) in HEADINGS.items()
        )
    )


@pytest.mark.parametrize("digits", sorted({*HEADINGS, *HEADING_TAGS}))
def test_each_heading_tag_in_each_block(headings, digits):
    graph, findings = headings
    _, facts, label, parts = HEADINGS[digits]
    leader_code, expected_class, scheme = facts.split()
    heading = AUTH[digits]
    assert HEADING_TAGS[digits].leader_code == leader_code.strip("-")
    assert mads_class(graph, heading) == expected_class
    assert names(graph.objects(heading, SKOS.inScheme)) == {f"scheme/{scheme}"}
    assert set(graph.objects(heading, SKOS.prefLabel)) == {Literal(label, t) for t in ("be", "ru")}
    assert str(graph.value(heading, SKOS.altLabel)) == label.replace("А", "Я")
    assert str(graph.value(graph.value(heading, SKOS.related), RDFS.label)) == label
    listed = MADS.elementList if (heading, MADS.elementList, None) in graph else MADS.componentList
    found = [
        mads_class(graph, one).removesuffix("Element") for one in items(graph, heading, listed)
    ]
    assert found == parts.split()
    assert "lost-heading-text" not in findings


def test_the_classes_of_entities_and_the_codes_of_types(headings):
    graph = headings[0] + graph_of(record("m", "210 12$aЗ’езд"), record("t", "219 1#$aВайна"))
    classes = {
        heading.removeprefix(AUTH): set(graph.objects(entity, RDF.type)) - {MADS.RWO}
        for heading, entity in graph.subject_objects(FOAF.focus)
    }
    assert classes == {
        "00": {SCHEMA.Person},
        "10": {SCHEMA.Organization},
        "m": {SCHEMA.Event},
        "20": {SCHEMA.Organization, FOAF.Group},
        **{digits: {SCHEMA.Place} for digits in ("15", "19", "60")},
    }
    assert (mads_class(graph, AUTH.m), mads_class(graph, AUTH.t)) == ("ConferenceName", "Topic")
    for digits, code in (("16", "trademark"), ("17", "device"), ("23", "character")):
        assert graph.value(AUTH[digits], DCTERMS.type) == CODE[f"heading/{code}"]


@pytest.mark.parametrize(
    ("field", "classes"),
    [
        (
            "250 ##$aМОВА$jслоўнікі$xнормы$yБеларусь$z20 ст.",
            "Topic GenreForm Topic Geographic Temporal",
        ),
        ("260 ##$dЛіда$f1900$i1901$gвясна$hкірмаш", "City Temporal Temporal Temporal Topic"),
    ],
)
def test_the_type_of_each_subdivision(field, classes):
    graph = graph_of(record("1", field))
    components = items(graph, AUTH["1"], MADS.componentList)
    assert [mads_class(graph, one) for one in components] == classes.split()
    for one, name in zip(components[1:], classes.split()[1:], strict=True):
        assert mads_class(graph, *items(graph, one, MADS.elementList)) == f"{name}Element"


def each(table, *fields):
    """Converts a person for each code of a table, with the code in place of % in the fields."""
    return graph_of(
        *(
            record(f"r{code}", f"200 #1$aАсоба {code}", *(f.replace("%", code) for f in fields))
            for code in table
        ),
        settings=OPEN,
    )


@pytest.mark.parametrize(
    ("table", "field", "owner", "name", "expected"),
    [
        (
            tables.SUBJECT_USES,
            "106 ##$a%",
            "",
            DCTERMS.type,
            "subject-use/ 0=allowed 1=not-allowed 2=only",
        ),
        (
            tables.GENDERS,
            "120 ##$a%a",
            "#entity",
            SCHEMA.gender,
            "gender/ a=female b=male c=changed",
        ),
        (
            tables.GOVERNMENT_LEVELS,
            "150 ##$a%",
            "#entity",
            DCTERMS.type,
            "government-level/ a=national b=state c=regional d=local e=interterritorial "
            "f=intergovernmental g=in-exile h=undetermined u=unknown y=non-governmental z=other",
        ),
    ],
)
def test_each_code_of_a_coded_field(table, field, owner, name, expected):
    code_list, *rows = expected.split()
    rows = dict(row.split("=") for row in rows)
    graph = each(rows.keys() | table.keys(), field)
    for code in rows.keys() | table.keys():
        assert graph.value(AUTH[f"r{code}{owner}"], name) == CODE[code_list + rows[code]]
        assert len(set(graph.objects(CODE[code_list + rows[code]], RDFS.label))) == 3


def test_each_function_of_an_agency():
    graph = each("0123", "801 #%$aby$bNLB$c20200131")
    for code, function in zip(
        "0123", ("original", "transcribing", "modifying", "issuing"), strict=True
    ):
        info = graph.value(AUTH[f"r{code}"], MADS.adminMetadata)
        assert names(graph.objects(info)) >= {
            f"code/agency-function/{function}",
            "code/agency/BY-NLB",
            "2020-01-31",
        }


def test_each_script_decides_where_there_are_no_letters():
    scripts = dict(
        pair.split("=")
        for pair in "ba=Latn ca=Cyrl da=Jpan db=Hani dc=Kana ea=Hani fa=Arab ga=Grek ha=Hebr "  # noqa: SIM905
        "ia=Thai ja=Deva ka=Kore la=Taml ma=Geor mb=Armn".split()
    )
    graph = each(scripts, "400 #0$7ca0y%0y$8beleng$a1914")
    found = {code: graph.value(AUTH[f"r{code}"], SKOS.altLabel).language for code in scripts}
    assert found == {code: f"en-{name}".removesuffix("-Latn") for code, name in scripts.items()}


KINDS_OF_NAME = {
    "e": "pseudonym",
    "f": "real-name",
    "i": "religious-name",
    "j": "married-name",
    "k": "birth-name",
    "l": "shared-pseudonym",
    "m": "secular-name",
    "n": "other-rules-name",
}


def test_each_kind_of_name_in_a_heading_a_variant_and_a_link():
    graph = graph_of(
        *(
            record(code, f"200 #1$5{code}$aА{code}", f"400 #1$5{code}$aБ", f"500 #1$5{code}$3x$aВ")
            for code in KINDS_OF_NAME
        )
    )
    for code, kind in KINDS_OF_NAME.items():
        assert graph.value(AUTH[code], DCTERMS.type) == CODE[f"heading/{kind}"]
        variant = graph.value(AUTH[code], MADS.hasVariant)
        assert graph.value(variant, DCTERMS.type) == CODE[f"variant/{kind}"]
        link = graph.value(AUTH[code], DCAT.qualifiedRelation)
        assert graph.value(link, DCAT.hadRole) == CODE[f"relation/{kind}"]
        assert (
            graph.value(link, DCTERMS.relation) == graph.value(AUTH[code], SKOS.related) == AUTH.x
        )


# $5: the tags of the two ends, the kind, and the property from the source and from the target.
KINDS = {
    "r": "10 10 merged - -",
    "s": "10 10 merged-into - -",
    "xxxc": "20 20 descendant - -",
    "xxxd": "20 00 ancestor - -",
    "xxxe": "00 00 spouse spouse spouse",
    "xxxg": "00 00 parent parent children",
    "xxxh": "00 00 child children parent",
    "xxxj": "00 00 sibling sibling sibling",
    "xxxk": "00 10 member-of memberOf member",
    "xxxl": "20 00 member member memberOf",
    "xxxm": "00 10 founded - founder",
    "xxxn": "10 00 founder founder -",
    "xxxp": "10 10 subordinate-body subOrganization parentOrganization",
    "xxxq": "10 10 parent-body parentOrganization subOrganization",
    "xxxs": "00 10 owns owns -",
    "xxxt": "10 00 owner - owns",
    "xxe": "00 00 spouse spouse spouse",  # as ABES writes it
    "xxxxa": "30 00 work-creator - -",
    "xxxxb": "30 10 work-contributor - -",
}


@pytest.fixture(scope="module")
def kinds():
    records = []
    for code, row in KINDS.items():
        source, target = row.split()[:2]
        records.append(record(code, f"2{source} 02$aА{code}", f"5{target} 02$5{code}$3t{code}"))
        records.append(record(f"t{code}", f"2{target} 02$aБ{code}"))
    return converted(*records)


@pytest.mark.parametrize("code", KINDS)
def test_each_kind_of_link(kinds, code):
    graph, findings = kinds
    kind, forward, backward = KINDS[code].split()[2:]
    source, target = AUTH[code], AUTH[f"t{code}"]
    role = graph.value(graph.value(source, DCAT.qualifiedRelation), DCAT.hadRole)
    assert role == CODE[f"relation/{kind}"]
    assert role.removeprefix(BASE) in LABELS
    for one, name, other in ((source, forward, target), (target, backward, source)):
        assert (one, SKOS.related, other) in graph
        found = set(graph.predicates(one + "#entity", other + "#entity"))
        assert found == ({SCHEMA[name]} if name != "-" else set())
    assert not {"unfit-relation", "undefined-code"} & findings.keys()


def test_position_four_gives_the_creator_and_the_contributor(kinds):
    assert kinds[0].value(AUTH.xxxxa, DCTERMS.creator) == AUTH.txxxxa
    assert kinds[0].value(AUTH.xxxxb, DCTERMS.contributor) == AUTH.txxxxb
    assert {*KINDS, *KINDS_OF_NAME} >= set(tables.KIND_CODES.values())


def test_each_field_that_cites_a_heading_from_a_work():
    expected = {
        **dict.fromkeys(("501", "511", "521"), DCTERMS.creator),
        **dict.fromkeys(("502", "512", "522"), DCTERMS.contributor),
        **dict.fromkeys(("600", "601", "602", "606", "607", "616", "623"), DCTERMS.subject),
    }
    assert expected.keys() == tables.CITATIONS.keys()
    graph = graph_of(record("w", "231 ##$aТвор", *(f"{t} 02$3{t}$aА$bБэ" for t in expected)))
    assert {tag: graph.value(AUTH.w, None, AUTH[tag]) for tag in expected} == expected
    labels = {tag: str(graph.value(AUTH[tag], RDFS.label)) for tag in ("501", "511", "521", "607")}
    assert labels == {"501": "А, Бэ", "511": "А. Бэ", "521": "А", "607": "А (Бэ)"}


def test_each_access_point_of_a_catalogue_record():
    subject, creator, contributor = DCTERMS.subject, DCTERMS.creator, DCTERMS.contributor
    expected = {
        "600": (subject, "200"), "601": (subject, "210"), "602": (subject, "220"),
        "604": (subject, "240"), "605": (subject, "230"), "606": (subject, "250"),
        "607": (subject, "215"), "608": (DCTERMS.type, "280"), "615": (subject, "250"),
        "616": (subject, "216"), "620": (SCHEMA.locationCreated, "260"),
        "700": (creator, "200"), "701": (creator, "200"), "702": (contributor, "200"),
        "710": (creator, "210"), "711": (creator, "210"), "712": (contributor, "210"),
        "716": (contributor, "216"),
        "720": (creator, "220"), "721": (creator, "220"), "722": (contributor, "220"),
    }  # fmt: skip
    assert expected.keys() == ACCESS_POINTS.keys()
    # Koha's $9, in a record that is not plainly Koha's, needs a heading of the field's own type.
    book = "LDR 00000nam0#2200000###450#\n001 b\n200 1#$aКніга\n"
    book += "".join(f"{tag} 02$9{tag}$aА{tag}\n" for tag in expected)
    records = [record(tag, f"{heading} 02$aА{tag}") for tag, (_, heading) in expected.items()]
    graph = graph_of(*records, book)
    found = {tag: graph.value(URIRef(BASE + "work/b"), None, AUTH[tag]) for tag in expected}
    assert found == {tag: name for tag, (name, _) in expected.items()}


def test_each_note_and_classification():
    notes = {"300": "note", "320": "note", "356": "note", "330": "scopeNote", "340": "historyNote"}
    notes |= {"305": "note", "310": "note"}
    classes = "675 ##$a621.21$b621.24", "676 ##$a621", "680 ##$aTJ859", "686 ##$a78.3$2rubbk"
    fields = [f"{tag} ##$aН{tag}" for tag in notes]
    graph = graph_of(record("1", "250 ##$aЛЕС", *fields, *classes, "686 ##$a7", "610 ##$aлес"))
    for tag, name in notes.items():
        assert set(graph.predicates(AUTH["1"], Literal(f"Н{tag}", "be"))) == {
            SKOS[name],
            MADS[name],
        }
    assert names(graph.objects(AUTH["1"], DCTERMS.subject)) == {
        "class/udc/621.21",
        "class/udc/621.21~2F621.24",
        "class/ddc/621",
        "class/lcc/TJ859",
        "class/rubbk/78.3",
        "class/local/7",
    }
    assert graph.value(AUTH["1"], SCHEMA.keywords) == Literal("лес", "be")


def test_each_area_that_has_a_name():
    expected = {
        "e": "Europe", "e-au": "Austria", "e-bw": "Belarus", "e-er": "Estonia", "e-fr": "France",
        "e-gx": "Germany", "e-it": "Italy", "e-li": "Lithuania", "e-lv": "Latvia", "e-pl": "Poland",
        "e-ru": "Russia", "e-uk": "United Kingdom", "e-un": "Ukraine", "e-xr": "Czechia",
        "n-us": "United States",
    }  # fmt: skip
    assert expected.keys() == AREAS.keys()
    codes = "".join(f"$a{code:-<7}" for code in expected)
    graph = graph_of(record("1", "215 ##$aСвет", f"160 ##{codes}"))
    for code, name in expected.items():
        assert (AUTH["1#entity"], DCTERMS.spatial, CODE[f"area/{code}"]) in graph
        assert (CODE[f"area/{code}"], RDFS.label, Literal(name, "en")) in graph
