"""Which heading a reconciliation query is matched to, on made-up records and on real persons."""

from collections import Counter
from types import SimpleNamespace

import pytest

import belmarc_ld
from belmarc_ld.mapping.rdf import properties
from belmarc_ld.search.reconciliation.columns import DescribedHeading, build_columns
from benchmarks import finding
from tests.needs import shared
from tests.search.synthetic import BASE, record
from tests.search.test_reconciliation import candidates, matched, post, stating
from tests.search.test_search import ask, ids

ISNI = "000000012146438X"
VIAF = "033 ##$ahttp://viaf.org/viaf/4242"


def records():
    yield record("undated", "200 #1$aЖытнік$bАлесь")
    yield record("dated", f"010 ##$a{ISNI}", VIAF, "200 #1$aЖытнік$bАлесь$f1901—1975")
    yield record("priest", "200 #1$aЖытнік$bАлесь$cсвятар$f1850—1920")
    yield record("drawer", "200 #0$aКрук$f1955—2015", "400 #1$aКрук$bМіхал")
    yield record("thinker", "200 #1$aКрук$bМіхал$f1926—1984")
    yield record("living", "200 #1$aЖывы$bАдам$f1984—")
    yield record("alone", "200 #1$aСамотны$bЯн")
    yield record("painter", "200 #1$aВерас$bГ. П.$gГанна Пятроўна$cмастачка$f1920—1999")
    yield record("rough", "200 #0$aСымон$fкаля 1600—1683")
    yield record("century", "200 #1$aНовік$bІван$f19..-....")
    yield record("turned", "200 #1$aМарцін$bПавел$f1930—")
    yield record("unturned", "200 #1$aПавел$bМарцін$f1930—")
    yield record("noble", "200 #1$aAubépin$bLouis d'$f1700-1760", language="fre")
    yield record("general", "200 #1$aMarais$bCharles de$f1800-1860", language="fre")
    # As MARC 21 punctuates a name, and as a system may store all of it in one subfield.
    yield record("commas", "200 #1$aHolt, J. R. (John Reuel), Sir, 1892-1973", language="eng")
    yield record("pen", "200 #0$aЦень$f1902—1991", "400 #1$aБрод$bЯн", "500 #1$3gone$aБрод$bЯн")
    yield record(
        "be",
        "033 ##$ahttp://www.wikidata.org/entity/Q4242",
        "200 #1$aЛапа$bЯзэп$f1870—1930",
        "400 #1$aLapa$bJoseph",
        "500 #1$3ru$5w$aЛапа$bИосиф",
    )
    yield record("ru", "200 #1$aЛапа$bИосиф$f1870—1930", language="rus")
    yield record("merged", "200 #1$aВерасень$bГанна$f1920—1999", "835 ##$9painter", status="d")
    yield record("split", "250 ##$aМЛЫНЫ", "835 ##$9wind", "835 ##$9water", status="d")
    yield record("wind", "250 ##$aВЕТРАКІ", "033 ##$ahttps://vocab.example/terms/17")
    yield record("water", "250 ##$aВАДЗЯНЫЯ МЛЫНЫ")
    yield record("4242", "250 ##$aЛІЧБЫ")
    yield record("1984", "250 ##$aГАДЫ")
    yield record("novel", "230 ##$a1984")
    yield record("earth", "250 ##$aЗЯМЛЯ")
    yield record("planet", "250 ##$aЗЯМЛЯ (планета)")
    yield record("region", "215 ##$aПалеская вобласць")
    yield record("town", "215 ##$aБор, горад", "515 ##$3region$5g$aПалеская вобласць")
    yield record("village", "160 ##$ae-pl---", "215 ##$aБор, вёска (Лясны раён)")
    yield record("bare", "215 ##$aСож")
    yield record("firm", "210 02$a«Прамень», завод$cБор")
    yield record("urban", "215 ##$aЛуг, гарадскі пасёлак", "515 ##$3state$5g$aЗарэчча")
    yield record("resort", "215 ##$aЛуг, курортны пасёлак (Лясны сельсавет)")
    yield record("state", "215 ##$aЗарэчча")
    yield record("be2", "033 ##$ahttp://viaf.org/viaf/77", "200 #1$aРак$bЯн", "500 #1$3ru2$5w$aРок")
    yield record("ru2", "200 #1$aРок$bИван", language="rus")
    for number in range(10):
        dates = f"$f{1900 + number}—{1980 + number}"
        yield record(
            f"ten{number}", f"200 #1$aКоваль$b{'Пётр' if number else 'Павел'}$cурач{dates}"
        )
    for number in range(210):
        yield record(f"many{number}", f"200 #1$aШматлікі$bІван$f{1700 + number}—")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("namesakes")
    (folder / "records.txt").write_text("".join(records()), encoding="utf-8")
    return finding.open_site(folder / "records.txt", folder / "site")


@pytest.mark.parametrize(
    ("query", "stated", "expected"),
    [
        # Namesakes, and dates
        ("Жытнік, Алесь", {}, None),
        ("Жытнік, Алесь", {"birthDate": 1901}, "dated"),
        ("Жытнік, Алесь", {"birthDate": "02.03.1901"}, "dated"),
        ("Жытнік, Алесь", {"deathDate": "1920-05-01T00:00:00Z"}, "priest"),
        ("Жытнік, Алесь", {"birthDate": 1955}, None),  # and not the undated one
        ("Жытнік, Алесь", {"birthDate": 1901, "deathDate": 1980}, None),
        ("Жытнік, Алесь, святар", {}, None),
        ("Жытнік, Алесь, святар", {"birthDate": 1850}, "priest"),
        ("Жытнік, Алесь (кухар)", {"birthDate": 1850}, None),
        ("Жытнік, Алесь (ксёндз; 1850-1920)", {}, "priest"),
        ("Самотны, Ян", {}, None),  # the only one here may be a namesake of the one meant
        ("Самотны, Ян", {"wikidata": "Q1"}, None),
        ("Самотны, Ян", {"identifier": "alone"}, "alone"),
        # Only the year of a living person's birth is published.
        (
            "Жывы, Адам",
            {"birthDate": "1984-05-17", "gender": "male", "birthPlace": "Бор"},
            "living",
        ),
        ("Жывы, Адам", {"birthDateEdtf": "1984-05-17"}, "living"),
        ("Жывы, Адам (17.05.1984-)", {}, "living"),
        ("Жывы, Адам", {"birthDate": "1985-05-17"}, None),
        # A variant that is another person's heading
        ("Крук, Міхал", {"birthDate": 1955}, None),
        ("Крук М.", {"birthDate": 1955}, None),
        ("Крук, Міхал", {"birthDate": 1955, "deathDate": 2015}, "drawer"),
        ("Крук, Міхал", {"birthDate": 1926}, "thinker"),
        ("Самотны, Ян", {"birthDate": 1900}, None),
        ("Самотны, Ян, 1900-1950", {}, None),
        ("Сымон", {"birthDate": 1600}, "rough"),
        ("Сымон", {"birthDate": 1603, "deathDate": 1683}, "rough"),
        ("Сымон", {"birthDate": 1620, "deathDate": 1683}, None),
        ("Новік, Іван", {"birthDate": 1950}, None),
        ("Новік, Іван (19..-....)", {}, "century"),
        # Ten persons are "Коваль П.", and nine of them are "Коваль, Пётр".
        ("Коваль, Пётр", {"birthDate": 1905}, "ten5"),
        ("Коваль П.", {"birthDate": 1905}, None),
        ("Коваль П.", {"birthDate": 1905, "deathDate": 1985}, "ten5"),
        ("Коваль П., урач", {"birthDate": 1905}, "ten5"),
        ("Шматлікі І.", {"birthDate": 1905}, None),
        ("Шматлікі, Іван (1905—)", {}, "many205"),
        # One year that is given twice is not both years.
        ("Коваль П. (1905-)", {"birthDate": 1905}, None),
        ("Жытнік, Алесь (кухар; 1850-)", {"birthDate": 1850}, None),
        ("Жытнік, Алесь (кухар), 1920", {"deathDate": 1920}, None),
        ("Жытнік, Алесь (кухар; 1850-)", {"deathDate": 1920}, "priest"),
        ("Жытнік, Алесь (1850-)", {"birthDate": 1901}, None),
        ("Шматлікі, Іван", {}, None),
        ("Зямля", {}, None),
        ("Зямля, планета", {}, "planet"),
        # Names as people write them
        ("Алесь Жытнік (1901–1975)", {}, "dated"),
        ("\ufeff ЖЫТНIК,\u00a0Алесь\t(1901\u20111975)\r\n", {}, "dated"),  # as pasted
        ("Алесь Жытнік 1901", {}, "dated"),
        ("Жытнік А., нар. 1901", {}, "dated"),
        ("Жытнік А., пам. 1901", {}, None),
        ("Г.П. Верас", {"birthDate": 1920}, "painter"),
        ("Верас ГП", {"birthDate": 1920}, "painter"),
        ("Ганна Верас", {"birthDate": 1920}, "painter"),
        ("Верас (Лось) Ганна Пятроўна, 1920-1999", {}, "painter"),
        ("Верас (Лось) Ганна Пятроўна", {"birthDate": 1920}, None),
        ("Верас, Г. П.", {}, None),
        ("Верас, Ганна Пятроўна", {}, None),
        ("Верас, Г. С.", {"birthDate": 1920}, None),
        ("Верас, Галіна", {"birthDate": 1920}, None),
        ("Верас", {"birthDate": 1920}, None),
        ("Марцін, Павел", {"birthDate": 1930}, "turned"),
        ("Марцін Павел", {"birthDate": 1930}, None),
        ("Louis d'Aubépin", {"birthDate": 1700}, "noble"),
        ("de Marais, Charles", {"birthDate": 1800}, "general"),
        ("J. R. Holt", {"birthDate": 1892}, "commas"),
        ("Holt, John Reuel, 1892-1973", {}, "commas"),
        ("Holt, J. R.", {}, None),
        ("Брод, Ян", {"birthDate": 1902}, None),  # the real name has a record, which is missing
        ("Joseph Lapa", {}, None),
        ("Joseph Lapa", {"birthDate": 1870}, "be"),
        ("Joseph Lapa", {"birthDate": 1870, "language": "ru"}, "ru"),
        # Ids
        ("Жытнік, Алесь", {"isni": "0000 0001 2146 438X"}, "dated"),
        ("Жытнік, Алесь", {"viaf": "https://viaf.org/viaf/4242/"}, "dated"),
        ("Жытнік, Алесь", {"viaf": "4242", "birthDate": 1850}, None),
        ("Жытнік, Алесь", {"viaf": "7", "birthDate": 1901}, None),
        ("Жытнік, Алесь", {"sameAs": "https://other.example/1", "birthDate": 1901}, "dated"),
        ("Zhytnik", {"viaf": 4242}, "dated"),
        ("Самотны, Ян", {"viaf": 4242}, None),
        ("Рак", {"viaf": 77}, "be2"),
        ("Рок", {"viaf": 77}, "ru2"),
        ("Шэкспір", {"viaf": 4242}, None),
        ("Лапа, Иосиф", {"wikidata": "https://www.wikidata.org/wiki/Q4242"}, "ru"),
        ("1984", {}, None),
        # Merged headings
        ("Верасень, Ганна (1920—1999)", {}, "painter"),
        ("Ганна Верасень", {"birthDate": 1920}, "painter"),
        ("merged", {}, "painter"),
        ("Млыны", {}, None),
        # Places and bodies
        ("Бор", {}, None),
        ("г. Бор", {}, "town"),
        ("д. Бор", {}, "village"),
        ("Бор Ляснога р-на", {}, "village"),
        ("в. Бор, Лясны р-н", {}, "village"),
        ("Бор, Палескай вобласці", {}, "town"),
        ("Бор, Польшча", {}, "village"),
        ("Бор, Францыя", {}, None),
        ("воз. Бор", {}, None),
        ("Бор, раён", {}, None),
        ("г.п. Луг", {}, "urban"),
        ("пгт Луг", {}, "urban"),
        ("к. п. Луг, Лясны с/с", {}, "resort"),
        ("р.п. Луг", {}, None),
        ("Луг, Рэспубліка Зарэчча", {}, "urban"),
        ("Луг, рэспубліка", {}, None),
        ("р. Сож", {}, None),
        ("Палеская вобл.", {}, "region"),
        ("завод «Прамень»", {}, "firm"),
        ("ААТ «Прамень»", {}, None),
        ("ААТ «Ветракі»", {}, None),
    ],
    ids=str,
)
def test_the_match(site, query, stated, expected):
    assert matched(site, query, properties=stating(**stated)) == expected


def test_a_candidate_that_lacks_the_evidence_does_not_beat_one_that_has_it(site):
    found = candidates(site, "Жытнік А.", properties=stating(birthDate=1901, viaf=4242))
    assert [one["id"] for one in found] == ["dated", "undated", "priest"]


def test_a_year_puts_one_of_very_many_namesakes_first(site):
    assert candidates(site, "Шматлікі І.", properties=stating(birthDate=1905))[0]["id"] == "many205"


def test_a_variant_leads_to_the_parallel_record_in_the_language_of_the_service(site):
    assert matched(site, "Lapa, Joseph, 1870-1930", address="/reconcile?lang=ru") == "ru"


@pytest.mark.parametrize(
    "address",
    [
        "https://example.org/auth/dated",
        "<http://www.example.org/auth/dated#entity>",
        "https://example.org/doc/dated.html?ui=en",
        "https://example.org/doc/dated.ttl",
        "https://example.org/reconcile/preview?id=dated",
        "http://localhost/auth/dated/",  # where the client sees the site
        "auth/dated",
        "http://viaf.org/viaf/4242",
        "viaf.org/viaf/4242/#Zhytnik",
        "(VIAF)4242",
        "viaf:4242",
        "ISNI 0000 0001 2146 438X",
        "0000-0001-2146-438x",
        f"http://www.isni.org/{ISNI}",
    ],
)
def test_any_address_or_outside_id_names_its_heading(site, address):
    assert ids(site, address) == ["dated"]
    assert matched(site, address) == "dated"


def test_addresses_that_are_not_certain(site):
    assert ids(site, "http://www.vocab.example/terms/17/") == ["wind"]
    assert ids(site, "https://elsewhere.example/auth/dated") == []
    assert ids(site, "4242") == ["4242", "dated"]  # a bare number may be a VIAF id
    assert matched(site, "4242") == "4242"


def test_ids_from_mappings_find_their_headings_and_only_the_same_thing_matches(tmp_path):
    (tmp_path / "records.txt").write_text(record("lake", "215 ##$aВозера"), encoding="utf-8")
    manual = "semapv:ManualMappingCuration"
    rows = [
        "subject_id\tpredicate_id\tobject_id\tmapping_justification",
        f"{BASE}auth/lake\tskos:exactMatch\thttp://www.wikidata.org/entity/Q77\t{manual}",
        f"{BASE}auth/lake\tskos:broadMatch\thttp://www.wikidata.org/entity/Q88\t{manual}",
    ]
    (links := tmp_path / "links.sssom.tsv").write_text("\n".join(rows), encoding="utf-8")
    settings = belmarc_ld.Settings(mappings=(str(links),))
    belmarc_ld.build(tmp_path / "records.txt", site=tmp_path / "site", base=BASE, settings=settings)
    client = belmarc_ld.create_app(tmp_path / "site").test_client()
    assert ids(client, "Q77") == ids(client, "https://www.wikidata.org/wiki/Q88") == ["lake"]
    assert (
        matched(client, "wd:Q77") == matched(client, properties=stating(wikidata="Q77")) == "lake"
    )
    assert matched(client, "Q88") is None


def test_a_new_row_of_the_registry_becomes_a_column(monkeypatch):
    row = properties.Property("schema:award", "award", properties.Shape.TEXTS, column="award")
    monkeypatch.setitem(properties.PROPERTIES, "award", row)
    heading = DescribedHeading(None, SimpleNamespace(language=""))
    heading.node = {"entity": [{"award": ["медаль"]}]}
    assert list(build_columns()["award"].cells(heading)) == [{"str": "медаль"}]


def test_a_deleted_heading_leads_to_its_successors(site):
    [hit] = ask(site, "Верасень")["results"]
    assert (hit["id"], hit["matched"]) == ("painter", "Верасень, Ганна (1920—1999)")
    assert set(ids(site, "split")) == {"split", "wind", "water"}
    assert set(ids(site, "млыны")) >= {"wind", "water"}
    assert site.get("/label/Верасень, Ганна (1920—1999)").location == "../auth/painter"
    asked = {"ids": ["merged"], "properties": [{"id": "identifier"}]}
    assert post(site, extend=asked).json["rows"]["merged"] == {"identifier": [{"str": "merged"}]}


@pytest.mark.parametrize(
    ("query", "first", "is_match"),
    [
        ("Минск", "ar8", False),
        ("Минск, Беларусь", "ar8", True),
        ("Мн.", "ar7", False),
        ("Белоруссия", "ar2", False),
        ("Республика Беларусь", "ar2", True),
        ("оз. Нарочь", "ar16", True),
        ('ГУ "Национальная библиотека Беларуси"', "ar34", True),
        ("архитектуры", "ar62", False),
        ("Купала, Янка (поэт ; 1882-1942)", "ar44", True),
        (BASE + "doc/BY-DEMO-ar89.html", "ar65", True),
    ],
)
def test_cells_for_the_demo(demo, query, first, is_match):
    best = candidates(demo, query)[0]
    assert (best["id"], best["match"]) == (f"BY-DEMO-{first}", is_match)


@pytest.mark.parametrize("read", [finding.idref_persons, finding.belmarc_persons])
def test_real_persons_with_a_year_are_nine_tenths_matched_and_never_wrongly(read, tmp_path):
    persons = [person for person in read(shared("data")) if person.born]
    answers = finding.reconcile_round(persons, 0, tmp_path, without_year=False)
    counts = Counter(outcome for _, outcome, _ in answers)
    assert counts["wrong"] == 0 < counts["absent"]
    assert counts["right"] >= 9 * counts["unmatched"]
