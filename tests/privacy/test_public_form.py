"""What leaves of a record: a few fields in, the public ones out. All records are synthetic."""

import json
import stat
from datetime import date

import pyoxigraph
import pytest
from click.testing import CliRunner
from hypothesis import given, settings, strategies
from rdflib import SKOS, Literal

import belmarc_ld
from belmarc_ld.cli import main
from belmarc_ld.mapping import private_fields
from belmarc_ld.mapping.privacy import Privacy, public_form
from tests.examples import AUTH, SCHEMA, converted, graph_of, record, saved
from tests.needs import shared
from tests.records.reading import read

LIVING = "200 #1$aПрыкладная$gАлеся$f1984-"
DEAD = "200 #1$aПрыкладная$gАлеся$f1884-1950"
BODY = "210 02$aПрыкладны завод"
THIS_YEAR = date.today().year


def marc21(*fields):
    return "\n".join(["LDR 00000nz##a2200000n##4500", "001 1", "040 ##$aXX$beng", *fields, "\n"])


def public(text, **settings):
    """The public fields after the coded ones at the start, in the notation of the input."""
    with saved(text) as path:
        [reading] = read([path])
    form = public_form(reading.record, Privacy.of(belmarc_ld.Settings(**settings)))
    return [
        f"{tag} {indicators}{''.join(f'${code}{value}' for code, value in subfields)}".replace(
            f"{tag} {indicators}", f"{tag} {indicators.replace(' ', '#')}", 1
        )
        for tag, indicators, subfields, _ in form.record.fields[2:]
    ]


def is_protected(*fields, in_marc21=False):
    quote = f"{670 if in_marc21 else 810} ##$aКрыніца$bцытата"
    return quote not in public(marc21(*fields, quote) if in_marc21 else record(1, *fields, quote))


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["200 #1$aА$f1984-"], True),
        (["200 #1$aА"], True),
        (["200 #1$aА$f19..-...."], True),
        (["200 #1$aА$f1950-?"], True),
        (["200 #1$aА$f20 ст."], True),
        ([f"200 #1$aА$f{THIS_YEAR - 110}-"], True),
        ([f"200 #1$aА$f{THIS_YEAR - 111}-"], False),
        (["200 #1$aА$f18..-...."], False),
        (["200 #1$aА$f17 ст."], False),
        (["200 #1$aА$f1950—2020"], False),
        (["200 #1$aА$f1950-20.."], False),
        (["200 #1$aА$fпам. 1999"], False),
        (["200 #1$aА$f1984-", "103 ##$a#1884"], True),  # one of the two is mistyped
        (["200 #1$aА$f1950-", "103 ##$a#19500101#$b#20200101#"], False),
        (["200 #1$aА", "103 ##$c#1650"], False),
        (["200 #1$aА$f1950-", "640 2#$dМінск"], False),
        (["200 #1$aА", "640 1#$f#18500101#"], False),
        (["220 ##$aПрыкладныя (род)"], False),
        (["240 ##$aПрыкладная, Алеся (1984-....)$tВершы"], True),
        (["240 ##$aГамер$tІліяда"], False),
    ],
)
def test_who_may_be_alive(fields, expected):
    assert is_protected(*fields) == expected


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["100 1#$aA,$d1984-"], True),
        (["100 1#$aA,$dactive 1990"], True),
        (["100 1#$aA,$dactive 1652"], False),
        (["100 1#$aA,$d-1721"], False),
        (["100 1#$aA,$d1950-", "046 ##$f1950$g2020-01-01$2edtf"], False),
        (["100 1#$aA", "548 ##$a1950-2020$4datl"], False),
        (["100 1#$aA", "370 ##$bParis"], False),
        (["100 3#$aA (Family)"], False),
        (["100 1#$aA,$d1984-$tPoems"], True),
    ],
)
def test_who_may_be_alive_in_marc21(fields, expected):
    assert is_protected(*fields, in_marc21=True) == expected


@pytest.mark.parametrize(
    ("field", "of_the_living"),
    [
        ("102 ##$aBY", None),
        ("103 ##$a#19840317#", "103 ##$a 1984     "),
        ("103 ##$a#19840317?", "103 ##$a 1984    ?"),
        ("120 ##$aaa", None),
        ("120 ##$aab", "120 ##$a|b"),
        ("300 0#$aПіяністка (з 2001 г.)", "300 0#$aПіяністка (з 2001 г.)"),
        ("300 0#$aПіяністка (17.03.1984, Слуцк)", None),
        ("300 0#$aPianiste. Née en 1984 à Paris", None),
        ("300 0#$aЖивет в Минске", None),
        ("340 ##$8belbel$aБіяграфія", None),
        ("340 ##$aБіяграфія$cпіяністка", "340 ##$cпіяністка"),
        ("400 #1$aІншая$f17.03.1984—", "400 #1$aІншая$f1984—"),
        ("510 02$3c$aАркестр", "510 02$3c$aАркестр"),
        ("515 ##$3m$aСлуцк", None),
        ("640 1#$dСлуцк$f19840317", "640 1#$f1984    "),
        ("640 4#$dМінск$f2001", None),
        ("810 ##$aСайт, 12.04.2005$bнар. у Слуцку", "810 ##$aСайт, 12.04.2005"),
        ("810 ##$aBorn to run, 2016", "810 ##$aBorn to run, 2016"),
        ("810 ##$aЛіст ад a@mail.example", None),
    ],
)
def test_the_living_keep_the_least_and_the_dead_lose_nothing(field, of_the_living):
    assert public(record(1, LIVING, field))[1:] == [of_the_living] * bool(of_the_living)
    whole = field.replace("$a#", "$a ").replace("0317#", "0317 ")
    assert public(record(1, DEAD, field))[1:] == [whole]
    assert public(record(1, LIVING, field), living_persons="full")[1:] == [whole]


@pytest.mark.parametrize(
    ("field", "settings", "shown"),
    [
        ("856 0#$aa.example$zПішыце", {}, ""),
        ("856 3#$aa.example", {}, ""),
        ("856 4#$umailto:a@a.example$zПішыце", {}, ""),
        ("856 4#$uhttp://a.example/$xнататка", {}, "856 4#$uhttp://a.example/"),
        ("400 #1$aІншая", {"private_fields": ["400"]}, ""),
        ("830 ##$aНататка", {}, ""),
        ("830 ##$aНататка", {"editorial_notes": True}, "830 ##$aНататка"),
        ("500 #1$aСын$f17.03.1984-", {}, "500 #1$aСын$f1984-"),
        ("540 ##$12001 $aСын$pвул. Лясная, 1$1230  $aТвор", {}, "540 ##$12001 $aСын$1230  $aТвор"),
        ("540 ##$12001 $aСын$f17.03.1984-", {}, "540 ##$12001 $aСын$f1984-"),
        ("540 ##$10017$12001 $aСын$1990  $aЛакальнае", {}, "540 ##$10017$12001 $aСын"),
        ("540 ##$12001 $aСын$1230  $aТвор", {"private_fields": ["540"]}, ""),
    ],
)
def test_what_even_the_record_of_someone_dead_keeps_back(field, settings, shown):
    assert public(record(1, DEAD, field), **settings)[1:] == [shown] * bool(shown)


def test_a_day_of_birth_leaves_no_heading_or_link():
    person = marc21("046 ##$f1958-05-21$2edtf", "100 1#$aTestov, Al,$d1958 May 21-")
    assert public(person) == ["046 ##$f1958$2edtf", "100 1#$aTestov, Al,$d1958-"]
    assert public(marc21("150 ##$aMills", "500 1#$aTestov, Al,$d1958 May 21-"))[1:] == [
        "500 1#$aTestov, Al,$d1958-"
    ]
    dead = ["046 ##$g2020$2edtf", "100 1#$aTestov, Al,$d1958 May 21-"]
    assert public(marc21(*dead)) == dead


def test_a_faulty_date_of_a_living_person_is_withheld_and_reported():
    graph, findings = converted(record(1, "200 #1$aА", "103 ##$a17.03.1984"))
    assert "1984" not in graph.serialize(format="nt")
    assert "17.03.1984" in findings["bad-date"][0].message


@pytest.mark.parametrize(
    ("text", "is_contact"),
    [
        ("Адрес: Беларусь, 220000, г. Минск, ул. Примерная, 1.", True),
        ("E-mail: office@mail.example", True),
        ("Тел./факс: (017) 200-00-00", True),
        ("тэл. 200-00-00", True),
        ("+375 17 200 00 00", True),
        ("Tél. 01 00 00 00 00", True),
        ("Звестка па тэлефоне, 12.03.2004", False),
        ("Тэлебачанне 1956-1991", False),
        ("ISBN 978-985-00-0000-0", False),
        ("Адрас: https://site.example/", False),
    ],
)
def test_a_note_with_contact_details_is_private(text, is_contact):
    assert (public(record(1, BODY, f"340 ##$a{text}")) == [BODY]) == is_contact


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ["300 0#$aА", "810 ##$aБ$bВ", "856 4#$uhttp://a.example/"]),
        ({"private_fields": ["300", "810$b"]}, ["810 ##$aБ", "856 4#$uhttp://a.example/"]),
        ({"private_fields": ["8xx"]}, ["300 0#$aА"]),
        ({"private_fields": ["300, 856 810 $a$b"]}, []),
        ({"private_fields": ["8XX"], "public_fields": ["810a"]}, ["300 0#$aА", "810 ##$aБ"]),
        ({"private_fields": ["XXX$a", "8XX"], "public_fields": ["300$x"]}, ["300 0#$xГ"]),
        (
            {"private_fields": ["810"], "public_fields": ["810", "300", "856", "9XX"]},
            ["300 0#$aА$xГ", "856 4#$uhttp://a.example/", "990 ##$aД"],
        ),
    ],
)
def test_the_settings_change_the_list(settings, expected):
    fields = ["300 0#$aА$xГ", "810 ##$aБ$bВ", "856 4#$uhttp://a.example/$kпароль", "990 ##$aД"]
    with saved(record(1, *fields)) as path:
        [reading] = read([path])
    form = public_form(reading.record, Privacy.of(belmarc_ld.Settings(**settings)))
    assert [
        f"{tag} {indicators.replace(' ', '#')}{''.join(f'${c}{v}' for c, v in subfields)}"
        for tag, indicators, subfields, _ in form.record.fields
        if tag > "100"
    ] == expected


def test_a_field_that_is_made_public_is_mapped():
    settings = belmarc_ld.Settings(public_fields=["830", "340$p"])
    graph = graph_of(record(1, DEAD, "340 ##$pАкадэмія", "830 ##$aНататка"), settings=settings)
    assert graph.value(AUTH["1"], SKOS.editorialNote) == Literal("Нататка", lang="be")
    assert graph.value(AUTH["1#entity"], SCHEMA.affiliation) == Literal("Акадэмія", lang="be")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"private_fields": ["34"]}, "'34'"),
        ({"private_fields": ["810$с"]}, "Latin"),
        ({"private_fields": ["001"]}, "URI"),
        ({"hidden_when": ["995=1"]}, "quote"),
        ({"hidden_when": ["995$x="]}, "one flag"),
        ({"living_persons": "none"}, "minimal, full"),
        ({"keep_releases": 1}, "at least 2"),
    ],
)
def test_a_mistyped_setting_is_refused(settings, cause):
    with pytest.raises(belmarc_ld.SettingsError, match=cause):
        belmarc_ld.Settings(**settings)


def test_a_finding_says_how_to_publish_what_we_do_not_know():
    _, findings = converted(
        record(1, BODY + "$wстрачана", "300 0#$aА$xБ", "831 ##$aВ", "990 ##$aГ")
    )
    assert "add 831 to the setting public_fields" in findings["undefined-field"][0].message
    assert "add 300 $x to the setting public_fields" in findings["undefined-subfield"][0].message
    assert "public_fields" in findings["lost-heading-text"][0].message
    assert len(findings["undefined-field"]) == 1


@pytest.mark.parametrize(
    "name", ["idref/sample-859.xml", "koha/authorities-1000.mrc", "marc21/lc/namemrc.xml"]
)
def test_the_coverage_table_agrees_with_what_leaves(tmp_path, name):
    path, report = shared(f"data/{name}"), tmp_path / "report.json"
    report.touch(0o644)
    CliRunner().invoke(main, ["check", str(path), "--report", str(report)], catch_exceptions=False)
    assert stat.S_IMODE(report.stat().st_mode) == 0o600
    rows = json.loads(report.read_text())["coverage"]
    sources = [one.record for one in read([path]) if one.record]
    for records, is_counted in (
        (sources, lambda row: True),
        (
            [public_form(one, Privacy()).record for one in sources],
            lambda r: r["outcome"] != "private",
        ),
    ):
        subfields = sum(len(field.subfields) or 1 for one in records for field in one.fields)
        assert sum(row["count"] for row in rows if is_counted(row)) == subfields


def test_no_living_person_in_the_idref_sample_has_a_day_of_birth_or_a_gender(tmp_path):
    belmarc_ld.convert_to_file(shared("data/idref/sample-859.xml"), tmp_path / "all.nt")
    triples = list(pyoxigraph.parse(path=tmp_path / "all.nt"))
    births, deaths, genders = (
        {one.subject: one.object.value for one in triples if one.predicate.value == str(name)}
        for name in (SCHEMA.birthDate, SCHEMA.deathDate, SCHEMA.gender)
    )
    living = [
        person
        for person, born in births.items()
        if born[:4].isdigit() and int(born[:4]) >= THIS_YEAR - 110 and person not in deaths
    ]
    assert len(living) > 70
    assert {len(births[person]) for person in living} == {4}
    assert not any(person in genders for person in living)
    assert len(genders) > 100


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("$fработал 1960-1990", "$fработал 1960-1990"),
        ("$f31.02.1900-1950", "$f31.02.1900-1950"),
        ("$f1975.03.12-", "$f1975-"),
        ("$cнар. 07.08.1985", "$cнар. 1985"),
    ],
)
def test_only_a_day_is_cut_out_of_a_name(written, shown):
    assert public(record(1, f"200 #1$aА{written}")) == [f"200 #1$aА{shown}"]


@pytest.mark.parametrize("field", ["640 2#$f#########", "640 2#$d...", "103 ##$b9999"])
def test_a_placeholder_is_no_death(field):
    assert is_protected(LIVING, field)


@pytest.mark.parametrize(
    "field",
    [
        "670 ##$aHer Book, 2001 (b. Mar. 12, 1975)",
        "670 ##$aBook (born Mar. 12, 1975)",
        "670 ##$aAuthor, (555) 123-4567",
        "670 ##$aAppel 06 12 34 56 78",
        "680 ##$aТелефон приёмной 52-11-23",
        "680 ##$aTel. 0221/470-1234",
        "680 ##$aNative of Toledo",
        "680 ##$aУраджэнец г. Слуцка",
        "856 4#$uhttp://192.168.1.5/form.pdf",
    ],
)
@pytest.mark.parametrize("title", ["", "$tPoems"])
def test_other_wordings_of_a_life_or_a_contact(field, title):
    assert public(marc21(f"100 1#$aTestov, Al,$d1975-{title}", field))[1:] == []


def test_a_local_field_ahead_of_the_heading_does_not_hide_that_it_names_a_person():
    assert is_protected("299 ##$aЧарнавік", LIVING)
    assert is_protected("199 ##$aDraft", "100 1#$aExample, Ann,$d1984-", in_marc21=True)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(strategies.data())
def test_the_quick_search_for_contacts_passes_whatever_the_full_one_finds(data):
    for search in (private_fields.CONTACT_LINK, private_fields._CONTACT_TEXT):
        assert private_fields.has_contact(data.draw(strategies.from_regex(search.__self__)))
