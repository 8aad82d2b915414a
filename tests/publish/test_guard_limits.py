"""Each limit of the guards, from both sides."""

import pytest

import belmarc_ld
from belmarc_ld import ReleaseRefusedError
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.rdf.turtle import Description
from belmarc_ld.publish import guards
from belmarc_ld.publish.guards import is_many
from belmarc_ld.publish.holds import are_related
from belmarc_ld.records.model import Field, Record
from belmarc_ld.store.packing import to_json
from belmarc_ld.store.resources import Resource
from belmarc_ld.store.site import Site
from tests.examples import built, record, topic
from tests.publish.provider import item, marcxml, page, response
from tests.publish.sites import BARE_DELETION, labels, many, records_with

NAMELESS = topic("x", "НЕШТА").replace("001 x\n", "")


@pytest.mark.parametrize(
    ("part", "whole", "expected"),
    [(100, 100, False), (101, 101, True), (500, 10_000, False), (501, 10_000, True)],
)
def test_many_is_over_100_and_over_5_percent(part, whole, expected):
    assert is_many(part, whole) is expected


def test_many_takes_both_limits():
    assert not is_many(99, 100)
    assert not is_many(101, 10_000)


def lost_content(before, after):
    return guards.lost_content(before, after, Privacy())


def stored(*lines, dialect="unimarc"):
    """The document of a record whose fields are written as "250$aЛЕС"."""
    fields = (line.split("$") for line in lines)
    fields = [Field(tag, "  ", tuple((p[0], p[1:]) for p in parts)) for tag, *parts in fields]
    return Resource(
        "a", "<a:a>", Description(marc=to_json(Record(" " * 24, tuple(fields), dialect)))
    )


def lost_tags(before, after, **options):
    finding = lost_content(stored(*before, **options), stored(*after, **options))
    return finding.details["fields"] if finding else ""


def numbered(count):
    return ["250" + "".join(f"$x{n}" for n in range(count))]


FULL = numbered(12)


@pytest.mark.parametrize("tag", ["300", "450", "550", "675", "750", "810"])
def test_the_last_field_of_a_block_is_much_content(tag):
    assert lost_tags([*FULL, f"{tag}$aа"], FULL) == tag
    assert lost_tags([*FULL, f"{tag}$aа", f"{tag}$aб"], [*FULL, f"{tag}$aб"]) == ""


@pytest.mark.parametrize(
    ("dialect", "tag", "expected"),
    [("unimarc", "100", "100"), ("marc21", "040", "040"), ("unimarc", "035", "")],
)
def test_so_is_the_field_that_gives_the_language(dialect, tag, expected):
    others = [*FULL, "016$aа", "150$aб"]
    assert lost_tags([*others, f"{tag}$abel"], others, dialect=dialect) == expected
    assert lost_tags([*others, f"{tag}$abel"], [*others, f"{tag}$arus"], dialect=dialect) == ""


@pytest.mark.parametrize(
    ("before", "after", "is_loss"),
    [(12, 8, True), (13, 9, False), (30, 20, True), (30, 21, False), (3, 1, True), (2, 1, False)],
)
def test_a_third_of_the_subfields_and_at_least_two(before, after, is_loss):
    assert lost_tags(numbered(before), numbered(after)) == "250" * is_loss


@pytest.mark.parametrize(
    ("before", "after", "is_loss"), [(41, 1, True), (40, 1, False), (98, 49, True), (99, 50, False)]
)
def test_half_of_the_letters_and_at_least_40(before, after, is_loss):
    assert lost_tags([f"250$a{'я' * before}"], [f"250$a{'я' * after}"]) == "250" * is_loss


@pytest.mark.parametrize(
    ("before", "after", "is_loss"),
    [
        ("ліпа", "л?па", True),
        ("ліпа", "л\ufffdпа", True),
        ("lipa", "l?pa", False),  # no encoding loses a letter of ASCII
        ("ліпа—", "ліпа?", False),
        ("ліпа", "л?за", False),
        ("ліпа", "л?п", False),
        ("ліпа?$xдуб", "ліпа?$xбор", False),
        ("хто?", "што???", False),
        ("хто?", "што????", True),
        ("ліпа", "л\ufffd\ufffd?па", True),
    ],
)
def test_letters_that_have_become_marks(before, after, is_loss):
    assert lost_tags([f"250$a{before}"], [f"250$a{after}"]) == "250" * is_loss


def test_text_that_has_moved_or_is_for_staff_is_not_lost():
    assert lost_tags(["250$aЛЕС", "450$aБОР"], ["250$aБОР$xЛЕС"]) == ""
    assert lost_tags(["250$aЛЕС", "830$aСпытаць"], ["250$aЛЕС"]) == ""


def work(triples):
    return Resource(
        "a", "<a:a>", Description.of(common=[("dct:subject", f'"{n}"') for n in range(triples)])
    )


@pytest.mark.parametrize(
    ("before", "after", "is_loss"), [(3, 2, True), (4, 3, False), (30, 20, True), (30, 21, False)]
)
def test_a_third_of_a_catalogue_records_triples(before, after, is_loss):
    assert bool(lost_content(work(before), work(after))) is is_loss


def test_a_record_is_not_compared_with_a_document_that_has_none():
    heading = stored("250$aЛЕС")
    assert (
        lost_content(work(9)._replace(own=work(9).own._replace(marc=heading.own.marc)), work(1))
        is None
    )
    assert (
        lost_content(work(9), work(1)._replace(own=work(1).own._replace(marc=heading.own.marc)))
        is None
    )


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("абвгдежзік", "абвгдлмноп", True),
        ("абвгдежзік", "абвгдлмнопр", False),
        ("Лес", "Лес сасновы высакаствольны", True),
        ("Ян 1900-1980", "Ус 1900-1980", False),
    ],
)
def test_headings_are_related_by_half_of_their_letters_or_all_their_words(one, other, expected):
    assert are_related(one, other) is are_related(other, one) is expected


def book(n, title="Вершы", *fields, status="n"):
    lines = [f"LDR 00000{status}am0#2200000###450#", f"001 b{n}", f"200 1#$a{title}", *fields]
    return "\n".join(lines) + "\n\n"


def test_a_loss_is_counted_among_the_headings_and_references_in_use(tmp_path, two_are_many):
    reference, deleted = topic("r", "ЛУГ", kind="ny"), topic("d", "ГАЙ", kind="dx")
    built(tmp_path, topic("a", "ЛЕС", "g cited"), topic("b", "БОР"), reference, deleted, book(1))
    with pytest.raises(ReleaseRefusedError, match="2 of 3 published headings would vanish"):
        built(tmp_path, topic("b", "БОР"), topic("cited", "ДУБ", kind="dx"), book(1))


def test_a_record_with_no_id_excuses_few_missing_records_and_never_many(tmp_path, two_are_many):
    built(tmp_path, *many(3), book(1), book(2))
    with pytest.raises(ReleaseRefusedError, match="2 of 3 published headings would vanish"):
        built(tmp_path, *many(1), book(1), book(2), NAMELESS)
    with pytest.raises(ReleaseRefusedError, match="2 of 2 published works would vanish"):
        built(tmp_path, *many(3), NAMELESS)
    report = built(tmp_path, *many(2), book(1), NAMELESS)
    assert sorted(records_with(report, "missing-but-kept")) == ["2", "b2"]


def test_a_record_left_out_brings_back_neither_a_tombstone_nor_an_older_version(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР", kind="dx"))
    spoilt = (record(n, "300 ##$aняма загалоўка") for n in "123")
    report = built(tmp_path, topic("1", "ЛЯСЫ"), *spoilt)
    assert records_with(report, "last-good-version") == []
    assert labels(tmp_path) == {"1": "ЛЯСЫ", "2": "†БОР"}


def test_a_record_with_no_id_excuses_nothing_once_it_is_usual(tmp_path):
    headless = record("9", "300 ##$aняма загалоўка")
    built(tmp_path, *many(2))
    built(tmp_path, *many(3), NAMELESS)
    built(tmp_path, *many(2), NAMELESS, headless)
    assert labels(tmp_path)["2"] == "†ТЭМА 2"


def test_a_work_left_out_keeps_its_last_good_version_too(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"), book(1))
    spoilt = record("b1", "300 ##$aняма загалоўка")
    assert records_with(built(tmp_path, topic("1", "ЛЯСЫ"), spoilt), "last-good-version") == ["b1"]


def test_only_a_published_record_with_a_newer_005_is_an_accident(tmp_path):
    was = {"same": "20240101", "undated": "20240101", "slip": "29990101", "older": "20240101"}
    now = {"same": "20240101", "undated": "", "slip": "20240101", "older": "20230101"}
    built(tmp_path, *(topic(n, n, "g cited", version=was[n]) for n in was))
    new = topic("new", "НОВЫ"), record("cited", "215 ##$aЛіда")
    report = built(tmp_path, *new, *(topic(n, n, "g cited", version=now[n]) for n in now))
    assert records_with(report, "version-went-back") == ["older"]
    assert records_with(report, "kind-changed") == []


def test_a_label_is_taken_only_from_a_heading_in_use_and_in_the_same_language(tmp_path):
    owners = topic("o1", "БОР"), topic("o2", "ГАЙ", kind="dx"), topic("o3", "ЛУГ", language="rus")
    cites = record("c", "250 ##$aЛЕС", "550 ##$3cited$aДУБ")
    taken = {"1": "БОР", "2": "ГАЙ", "3": "ЛУГ", "4": "ДУБ"}
    built(tmp_path, *owners, cites, *(topic(n, f"ТЭМА {n}") for n in taken))
    report = built(tmp_path, *owners, cites, *(topic(n, taken[n]) for n in taken))
    [finding] = [one for one in report.findings if one.code == "label-taken"]
    assert finding.record == "1"
    assert all(text in finding.message for text in ("БОР", "ТЭМА 1", "o1"))


def test_each_work_with_anothers_title_or_an_unrelated_one_counts_once(tmp_path, two_are_many):
    def export(*titles):
        return [book(n, title, "005 20240101") for n, title in enumerate(titles)]

    built(tmp_path, *export("Вершы", "Паэмы", "Казкі", "Байкі"))
    with pytest.raises(ReleaseRefusedError, match=r"^2 of 4 published works would change"):
        built(tmp_path, *export("Вершы і п’есы", "Казкі", "Рыбы", "Байкі"))


def test_an_input_that_breaks_off_is_refused_with_the_reason(tmp_path):
    broken = """<collection xmlns="http://www.loc.gov/MARC21/slim"><record>
        <leader>00000nx  j2200000   450 </leader><controlfield tag="001">1</controlfield>
        <datafield tag="250" ind1=" " ind2=" "><subfield code="a">ЛЕС</subfield></datafield>
        </record><record>"""
    with pytest.raises(ReleaseRefusedError, match=r"incomplete\. \S+: \w+ \w+.*--force"):
        built(tmp_path, broken)
    assert built(tmp_path, broken, force=True).is_new


@pytest.mark.parametrize(
    ("spoilt", "reason"),
    [
        ({"version": "20230101"}, "older 005"),
        ({"kind": "dx"}, "be deleted"),
        ({"fields": ()}, "much of their content"),
    ],
)
def test_each_accident_has_its_refusal(tmp_path, two_are_many, spoilt, reason):
    def export(fields=("300 ##$aЗаўвага",), version="20240101", kind="nx"):
        return [record(n, f"250 ##$aТ{n}", *fields, version=version, kind=kind) for n in "12"]

    built(tmp_path, *export())
    with pytest.raises(ReleaseRefusedError, match=f"2 of 2 published headings .*{reason}"):
        built(tmp_path, *export(**spoilt))


def test_a_providers_own_error_is_the_reason_given(tmp_path):
    pages = response('<error code="badArgument">Try later</error>')
    (first := tmp_path / "1.xml").write_text(
        page(harvested("2024-01-01"), "<record>")[:-30], "utf-8"
    )
    (second := tmp_path / "2.xml").write_text(pages, "utf-8")
    with pytest.raises(ReleaseRefusedError, match=r"incomplete.*Try later"):
        belmarc_ld.build([first, second], site=tmp_path / "site", base="http://example.org/")


def harvested(datestamp, version=""):
    return item("oai:x:a", datestamp, marcxml("1", "250 $aЛЕС", version=version))


@pytest.mark.parametrize(
    ("published", "datestamp", "has_gone_back"),
    [
        (item("oai:x:a", "2024-06-01T12:00:00Z"), "2024-06-01T12:00:00Z", False),
        (item("oai:x:a", "2024-06-01T12:00:00Z"), "2024-07-01T12:00:00Z", False),
        (item("oai:x:a", "2024-06-01T12:00:00Z"), "2024-05-01T12:00:00Z", True),
        (harvested("2024-06-01T12:00:00Z", "20240601"), "2024-07-01T12:00:00Z", True),
    ],
    ids=["restored at once", "restored later", "an old harvest", "never deleted"],
)
def test_a_provider_may_take_a_deletion_back_with_the_old_005(
    tmp_path, published, datestamp, has_gone_back
):
    built(tmp_path, page(harvested("2024-01-01T12:00:00Z", "20240101")))
    built(tmp_path, page(published), update=True)
    report = built(tmp_path, page(harvested(datestamp, "20240101")))
    assert report.summary.held == has_gone_back


def test_a_record_left_out_is_known_by_its_identifier_before_its_id(tmp_path):
    other = item("oai:x:b", "2024-01-01", marcxml("2", "250 $aБОР"))
    third = item("oai:x:c", "2024-01-01", marcxml("3", "250 $aГАЙ"))
    built(tmp_path, page(harvested("2024-01-01"), other, third))
    spoilt = item("oai:x:a", "2024-02-01", marcxml("3", "300 $aняма загалоўка"))
    assert records_with(built(tmp_path, page(spoilt, other)), "last-good-version") == ["1"]


def test_an_unrelated_heading_is_no_accident_in_a_merge_a_deletion_or_after_no_heading(tmp_path):
    def dated(identifier, label, *fields, kind="nx"):
        return record(identifier, f"250 ##$a{label}", *fields, version="20240101", kind=kind)

    before = dated("1", "МЛЫНЫ"), dated("2", "ВЕТРАКІ"), dated("3", "РЫБЫ"), dated("5", "ДУБ")
    built(tmp_path, *before, BARE_DELETION.format(4))
    after = dated("1", "ВЕТРАКІ", "035 ##$a2"), dated("3", "ЛУГ", kind="dx"), dated("4", "ДУБ")
    report = built(tmp_path, *after, before[-1])
    assert report.summary.rules.keys().isdisjoint({"heading-replaced", "label-taken"})


def test_a_namesake_in_another_language_hides_no_owner_of_a_label(tmp_path):
    owners = [topic(n, "БОР", language="bel" if n == "b" else "rus") for n in "abc"]
    built(tmp_path, *owners, topic("1", "ЛЕС"), topic("2", "Бор"))
    report = built(tmp_path, *owners, topic("1", "БОР"), topic("2", "БОР"))
    assert records_with(report, "label-taken") == ["1"]  # 2 has only changed its case


def test_a_loss_far_beyond_a_limit_is_a_loss():
    assert lost_tags(numbered(12), numbered(2)) == "250"
    assert lost_tags([f"250$a{'я' * 99}"], ["250$aя"]) == "250"
    assert lost_tags(["250$aліпа"], ["250$a?????"]) == "250"
    assert lost_tags([f"250$a{'я' * 300}"], [f"250$a{'я' * 299}?"]) == "250"


def test_a_correction_may_add_a_block_or_a_language_or_take_marks_away():
    assert lost_tags(["250$aСЬНЕГ"], ["250$aСНЕГ", "300$aЗаўвага"]) == ""
    assert lost_tags(["250$aСЬНЕГ"], ["100$abel", "250$aСНЕГ"]) == ""
    assert lost_tags(["250$a????"], ["250$aліпа"]) == ""


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Ян Барысевічаўскі Дамбравецкі Ус", "Ус Дамбравецкі Барысевічаўскі Ян"),
        ("абвгдежзік", "абвгдежзіл"),
        ("а" + "бвгдежзік" * 30, "я" + "бвгдежзік" * 30),
    ],
    ids=["inverted", "corrected", "long"],
)
def test_an_inversion_or_a_correction_of_any_length_is_related(one, other):
    assert are_related(one, other)


@pytest.mark.parametrize("base", ["http://a.example/", "http://z.example/"])
def test_any_other_base_is_refused(tmp_path, base):
    built(tmp_path, *many(1))
    with pytest.raises(ReleaseRefusedError, match="base URL would change"):
        built(tmp_path, *many(1), base=base)


def test_a_label_is_taken_from_a_reference_too_but_never_across_languages(tmp_path):
    owners = topic("o1", "БОР", kind="ny", language="rus"), topic("o2", "ГАЙ")
    built(tmp_path, *owners, *many(2, language="rus"))
    taking = topic("0", "БОР", language="rus"), topic("1", "ГАЙ", language="rus")
    assert records_with(built(tmp_path, *owners, *taking), "label-taken") == ["0"]


def test_the_second_sign_of_a_replaced_heading(tmp_path):
    def named(identifier, label, variant="", version="", entered="20200131"):
        fields = f"250 ##$a{label}", *[f"450 ##$a{variant}"] * bool(variant)
        return record(identifier, *fields, version=version).replace("20200131", entered)

    cases = {  # what the record had, and what it has
        "entered-earlier": (
            {"version": "20240101"},
            {"version": "20250101", "entered": "20100101"},
        ),
        "gains-005": ({"variant": "Жорны"}, {"variant": "Акуні", "version": "20250101"}),
        "loses-005": ({"variant": "Жорны", "version": "20240101"}, {"variant": "Акуні"}),
        "older-005": ({"version": "20240101"}, {"version": "20230101"}),
        "gains-variant": ({}, {"variant": "Акуні"}),
        "loses-variant": ({"variant": "Жорны"}, {}),
    }
    built(tmp_path, *(named(name, "МЛЫНЫ", **was) for name, (was, _) in cases.items()))
    report = built(tmp_path, *(named(name, "ВЕТРАКІ", **now) for name, (_, now) in cases.items()))
    assert records_with(report, "heading-replaced") == ["entered-earlier", "gains-005", "loses-005"]


def test_a_providers_deletion_may_be_dated_before_the_local_005(tmp_path):
    built(tmp_path, page(harvested("2024-06-01T09:00:00Z", "20240601120000.0")))
    report = built(tmp_path, page(item("oai:x:a", "2024-06-01T10:00:00Z")), update=True)
    assert labels(tmp_path) == {"1": "†ЛЕС"}
    assert records_with(report, "version-went-back") == []


def test_fewer_records_with_no_id_than_usual_excuse_nothing(tmp_path):
    built(tmp_path, *many(2), NAMELESS, NAMELESS)
    built(tmp_path, *many(1), NAMELESS)
    assert labels(tmp_path)["1"] == "†ТЭМА 1"


def test_missing_headings_are_many_or_few_among_headings_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(guards, "MOST_RECORDS", 0)
    built(tmp_path, *many(20), book(1))
    report = built(tmp_path, *many(19), book(1), NAMELESS, *map(book, range(2, 5)))
    assert records_with(report, "missing-but-kept") == ["19"]


def test_a_forgotten_reference_that_is_back_is_in_use_and_not_merely_quoted(tmp_path):
    built(tmp_path, topic("1", "ЛУГ", kind="dy"), topic("2", "ЛЕС"))
    belmarc_ld.forget(["1"], site=tmp_path)
    report = built(tmp_path, topic("1", "ЛУГ", kind="ny"), topic("2", "ЛЕС", "z 1"))
    assert records_with(report, "forgotten-in-use") == ["1"]
    assert records_with(report, "forgotten-cited") == []


@pytest.mark.parametrize(("extra", "label"), [([], "†ТЭМА 1"), ([NAMELESS], "ТЭМА 1")])
def test_a_release_that_counted_no_records_without_an_id_had_none(tmp_path, extra, label):
    built(tmp_path, *many(2))
    built(tmp_path, *many(1), *extra)
    assert labels(tmp_path)["1"] == label


def test_a_record_left_out_that_has_an_id_excuses_no_other(tmp_path):
    built(tmp_path, *many(2))
    built(tmp_path, *many(1), record("9", "300 ##$aняма загалоўка"))
    assert labels(tmp_path)["1"] == "†ТЭМА 1"


def test_headings_and_references_are_added_up(tmp_path):
    built(tmp_path, topic("a", "ЛЕС"), topic("r", "ЛУГ", kind="ny"))
    assert Site(tmp_path).current().manifest["by_source"][""]["headings"] == 2


def test_a_newer_005_has_not_gone_back(tmp_path):
    built(tmp_path, topic("1", "ЛЕС", version="20240101"))
    report = built(tmp_path, topic("1", "ЛЕС", version="20250101"))
    assert records_with(report, "version-went-back") == []


@pytest.mark.parametrize("cited", ["0", "9"])
def test_losing_a_link_to_a_hidden_record_is_no_loss_of_content(tmp_path, cited):
    """A heading that is only cited may come first or last among those that are written."""
    settings = belmarc_ld.Settings(hidden_when=["995$x=1"])
    under_cited = topic(3, "БОР", f"g {cited}"), topic(4, "ГАЙ", f"g {cited}")
    built(tmp_path, topic(2, "ЛЕС", "g 3"), *under_cited, settings=settings)
    report = built(tmp_path, record(3, "250 ##$aБОР", "995 ##$x1"), update=True, settings=settings)
    assert records_with(report, "link-to-hidden") == ["2"]
    assert records_with(report, "content-lost") == []
