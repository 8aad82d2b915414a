"""What a record says of a person or a body, its languages, and how all that is framed."""

import json

import pytest
from rdflib import DCTERMS, SKOS, Graph, Literal, URIRef
from rdflib.compare import isomorphic

from belmarc_ld import Settings, SettingsError
from belmarc_ld.demo import DEMO_CAPTIONS, DEMO_FILE
from belmarc_ld.mapping.captions import read_captions
from belmarc_ld.mapping.rdf import framing
from belmarc_ld.mapping.rdf.properties import LINK_PROPERTIES, PROPERTIES
from belmarc_ld.mapping.rdf.turtle import HEADER
from tests.examples import AUTH, BASE, OPEN, SCHEMA, converted, graph_of, record

PERSON = "200 #1$aПрыкладны"
EU = "http://publications.europa.eu/resource/authority/country/"
LC = "http://id.loc.gov/vocabulary/"


def said(graph, subject="1#entity"):
    """The schema.org and Dublin Core statements about something, as short texts."""
    return {
        f"{name.rpartition('/')[2]} {value.removeprefix(BASE)}"
        for name, value in graph.predicate_objects(AUTH[subject])
        if str(name).startswith((SCHEMA, str(DCTERMS))) and name != SCHEMA.name
    }


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["200 #1$aКупала$bЯ.$gЯнка"], {"familyName Купала", "givenName Янка"}),
        (["200 #1$aHugo,$bVictor"], {"familyName Hugo", "givenName Victor"}),
        (["200 #1$aКупала$bЯ. Д."], {"familyName Купала"}),
        (["200 #0$aЖыгімонт$dII$bАўгуст"], set()),
        (
            ["200 #0$aА", "340 ##$cпаэт$cмастак$dдырэктар$pМузей"],
            {
                "hasOccupation паэт",
                "hasOccupation мастак",
                "jobTitle дырэктар",
                "affiliation Музей",
            },
        ),
        (
            ["200 #0$aА", "640 1#$aБеларусь$dЛіда", "640 2#$dМінск", "640 3#$dПрага"],
            {"birthPlace Ліда (Беларусь)", "deathPlace Мінск", "workLocation Прага"},
        ),
        (["200 #0$aА", "640 4#$dВільня$f#1850#####"], {"coverage Вільня, 1850"}),
        (["210 02$aА", "640 1#$dЛіда"], {"foundingLocation Ліда"}),
        (
            ["200 #0$aА", "102 ##$aXX$aZZ$aBY$bBY-MI"],
            {"nationality code/country/BY", f"nationality {EU}BLR", "spatial code/region/BY-MI"},
        ),
        (
            ["200 #0$aА", "101 ##$ascr$ascc$amol"],
            {f"language code/language/{c}" for c in ("hr", "sr", "ro")}
            | {f"language {LC}iso639-2/{c}" for c in ("hrv", "srp", "rum")},
        ),
        (
            ["215 ##$aА", "160 ##$ae-urk--$anwcu---$an-us-md$ac-bw---"],
            {
                f"spatial {start}{code}"
                for start in ("code/area/", f"{LC}geographicAreas/")
                for code in ("e-urk", "nwcu", "n-us-md")
            },
        ),
    ],
)
def test_what_is_said_of_an_entity(fields, expected):
    assert said(graph_of(record("1", *fields), settings=OPEN)) == expected


def test_a_heading_with_no_entity_has_its_languages_and_countries_itself():
    fields = "101 ##$alat", "102 ##$aIT", "106 ##$a211", "160 ##$ae-it---", "230 ##$aА"
    assert said(graph_of(record("1", *fields)), "1") >= {
        "language code/language/la",
        "spatial code/country/IT",
        "spatial code/area/e-it",
        "type code/subject-use/only",
    }


def test_each_part_of_340_is_a_note_in_its_own_language():
    fields = "340 ##$aЗаснаваны ў Лідзе.$bВыдае кнігі.$cвыдавец", "340 ##$8belpol$aWydawca."
    assert set(graph_of(record("1", "210 02$aА", *fields)).objects(None, SKOS.historyNote)) == {
        Literal("Заснаваны ў Лідзе.", "be"),
        Literal("Выдае кнігі.", "be"),
        Literal("выдавец", "be"),
        Literal("Wydawca.", "pl"),
    }


def test_initials_are_a_hidden_label_unless_a_variant_has_them():
    heading = "200 #1$aКупала$bЯ.$gЯнка$f1882—1942"
    graph = graph_of(record("1", heading), record("2", heading, "400 #1$aКупала$bЯ."))
    assert set(graph.subject_objects(SKOS.hiddenLabel)) == {
        (AUTH["1"], Literal("Купала, Я.", "be"))
    }


@pytest.mark.parametrize(
    ("field", "label", "tag"),
    [
        ("200 #1$aГог$bВ. ван$gВінцэнт", "Гог, Вінцэнт ван", "be"),
        ("200 #1$aПрыкладны$bА. Б.$gАдам", "Прыкладны, Адам Б.", "be"),
        ("210 02$aВКП (б)$cМасква$c1925", "ВКП (б) (Масква; 1925)", "be"),
        ("210 02$8belfre$aGalerie @rt", "Galerie @rt", "fr"),
        ("230 ##$8belfre$aL'@homme", "L'homme", "fr"),
        (
            "215 ##$aLida, горад абласнога падпарадкавання",
            "Lida, горад абласнога падпарадкавання",
            "be-Latn",
        ),
        ("215 ##$8frejpn$a長崎 (Japon)", "長崎 (Japon)", "ja"),
        ("220 ##$8belger$aStrauß (сям’я музыкантаў)", "Strauß (сям’я музыкантаў)", "de"),
        ("250 ##$8eng###$aBridges", "Bridges", "en"),
        ("250 ##$8rus|||$aМосты", "Мосты", "ru"),
        ("200 #0$a山田太郎", "山田太郎", "und-Hani"),
        ("200 #0$8belpol$aМіцкевіч", "Міцкевіч", "pl-Cyrl"),
    ],
)
def test_labels_and_their_tags(field, label, tag):
    assert graph_of(record("1", field)).value(AUTH["1"], SKOS.prefLabel) == Literal(label, tag)


@pytest.mark.parametrize(
    ("coded", "default", "tag", "finding"),
    [
        ("###", "", None, "no-language"),
        ("fre", "", "und-Cyrl", "script-without-language"),
        ("###", "be", "be", ""),
        ("fre", "bel", "be", ""),  # Koha's preset
        ("rus", "be", "ru", ""),
    ],
)
def test_the_default_language(coded, default, tag, finding):
    text = record("1", "250 ##$aМлыны", language=coded)
    graph, findings = converted(text, settings=Settings(default_language=default))
    assert graph.value(AUTH["1"], SKOS.prefLabel).language == tag
    assert findings.keys() & {"no-language", "script-without-language"} == {finding} - {""}


def test_a_mistyped_default_language_is_refused():
    with pytest.raises(SettingsError, match=r"default_language.*'belarusian'"):
        converted(record("1", PERSON), settings=Settings(default_language="belarusian"))


def test_an_005_is_read_wherever_it_stands():
    graph = graph_of(record("1", PERSON, "005 20250102030405.0"))
    assert str(graph.value(AUTH["1"], DCTERMS.modified)) == "2025-01-02T03:04:05"


def test_a_source_keeps_its_uri_when_it_gains_an_address():
    bare = graph_of(record("1", PERSON, "810 ##$aСлоўнік"))
    added = graph_of(record("1", PERSON, "810 ##$aСлоўнік$uhttps://example.net/a")) - bare
    [(source, _, address)] = [t for t in added if isinstance(t[0], URIRef) and "source" in t[0]]
    assert (source, None, Literal("Слоўнік")) in bare
    assert address == URIRef("https://example.net/a")


def test_what_has_no_row_or_does_not_fit_its_row_is_framed_plainly():
    turtle = """<a:s> schema:award "Медаль"@be, "medal" ; <http://example.net/p> "7"^^xsd:integer ;
        schema:birthDate "1900"^^xsd:gYear, "1901"^^xsd:gYear, "1900-01-02"^^xsd:date ;
        skos:broader "not a node" ; schema:knows <a:o> ; a <http://example.net/Type> ;
        madsrdf:elementList <a:no-list> ."""
    tree = framing.frame(turtle, "a:s")
    assert tree["birthDate"] == "1900"
    assert framing.values(tree, "http://example.net/p") == [framing.Value("7", "", "xsd:integer")]
    assert framing.values(tree, "schema:award")[0] == framing.Value("Медаль", "be")
    assert len(framing.unregistered(tree)) == 6
    framed = Graph().parse(data=json.dumps({"@context": framing.CONTEXT, **tree}), format="json-ld")
    assert isomorphic(framed, Graph().parse(data=HEADER + turtle, format="turtle"))


def test_the_registry_has_each_property_once_and_all_that_links_and_the_demo_use():
    iris = [row.iri for row in PROPERTIES.values()]
    assert len(iris) == len(set(iris))
    of_links = {name for row in LINK_PROPERTIES.values() for name in row[:4] if name}
    assert of_links <= {row.name for row in PROPERTIES.values()}
    used = set(map(str, graph_of(DEMO_FILE.read_text("utf-8")).predicates()))
    assert {iri for iri in used - set(iris) if "rdf-syntax" not in iri} == set()


def test_the_demo_has_a_caption_for_each_of_its_numbers():
    settings = Settings(grnti_captions=str(DEMO_CAPTIONS))
    graph = graph_of(DEMO_FILE.read_text("utf-8"), settings=settings)
    numbers = set(graph.subjects(SKOS.inScheme, URIRef(BASE + "class/rugasnti")))
    assert len(numbers) > 10
    for number in numbers:
        assert {one.language for one in graph.objects(number, SKOS.prefLabel)} == {"be", "ru", "en"}


@pytest.mark.parametrize("caption", ["Літаратура «ў» цэлым", "ЛИТЕРАТУРА"])
def test_captions_in_windows_1251(tmp_path, caption):
    (tmp_path / "c.csv").write_bytes(f"17;{caption}\r\n".encode("cp1251"))
    assert read_captions(tmp_path / "c.csv") == {"17": {"ru": caption}}


@pytest.mark.parametrize(
    ("caption", "encoding"),
    [
        ("Литература", "koi8-r"),
        ("ЛИТЕРАТУРА", "koi8-r"),
        ("Литература", "cp866"),
        ("Литература", "mac-cyrillic"),
        ("Littérature", "cp1252"),
    ],
)
def test_captions_in_another_code_page_are_refused(tmp_path, caption, encoding):
    (tmp_path / "c.csv").write_bytes(f"17;{caption}\r\n".encode(encoding))
    with pytest.raises(SettingsError, match="UTF-8 or Windows-1251"):
        read_captions(tmp_path / "c.csv")


def test_a_caption_of_a_padded_number_serves_the_short_one(tmp_path):
    (tmp_path / "c.csv").write_text("03.00.00;А\n03.20.00;Б\n17.00;В\n17;Г\n", "utf-8")
    captions = read_captions(tmp_path / "c.csv")
    assert [captions[number]["ru"] for number in ("03", "03.00.00", "03.20", "17")] == [*"ААБГ"]
