"""A build compares what it is about to say with what the site has said."""

import pytest
from rdflib import DCTERMS, SKOS

import belmarc_ld
from belmarc_ld import ReleaseRefusedError
from belmarc_ld.store.site import Site
from tests.examples import built, pairs, published, record, topic
from tests.publish.sites import BARE_DELETION, answer, labels, records_with


def sound(n):
    return record(n, f"250 ##$aТЭМА {n}", f"450 ##$aформа {n}", version="20240101")


def book(n, title, *fields):
    lines = ["LDR 00000nam0#2200000###450#", f"001 b{n}", f"200 1#$a{title}", *fields]
    return "\n".join(lines) + "\n\n"


ACCIDENTS = {
    "kind-changed": (lambda n: sound(n).replace("250 ", "215 "), "change their kind"),
    "label-taken": (lambda n: sound(n).replace(f"ТЭМА {n}", f"ТЭМА {n + 1}"), "another's label"),
    "heading-replaced": (
        lambda n: sound(n).replace("ТЭМА", "ВУЗЕЛ").replace("форма", "від"),
        "an unrelated one",
    ),
    "version-went-back": (lambda n: sound(n).replace("20240101", "20230101"), "older 005"),
    "content-lost": (lambda n: topic(n, f"ТЭМА {n}", version="20240101"), "much of their content"),
}


@pytest.mark.parametrize("code", ACCIDENTS)
def test_100_accidents_are_findings_and_101_are_refused(tmp_path, code):
    spoilt, reason = ACCIDENTS[code]

    def export(count):
        return [(spoilt if n < count else sound)(n) for n in range(102)]

    built(tmp_path, *export(0))
    with pytest.raises(ReleaseRefusedError, match=f"101 of 102 .*{reason}.*--force") as refusal:
        built(tmp_path, *export(101))
    assert refusal.value.report.summary.rules[code] == 101
    assert Site(tmp_path).names() == ["000001"]
    assert records_with(built(tmp_path, *export(100)), code) == [str(n) for n in range(100)]


@pytest.mark.parametrize("code", ACCIDENTS)
def test_force_publishes_many_accidents(tmp_path, two_are_many, code):
    built(tmp_path, *map(sound, range(3)))
    assert built(tmp_path, *map(ACCIDENTS[code][0], range(3)), force=True).is_new


def test_a_mass_correction_of_spelling_passes_without_a_word(tmp_path, two_are_many):
    words = ["СЬНЕГ", "ЗЬВЕРЫ", "ПЕСЬНІ"]
    built(tmp_path, *(record(w, f"250 ##$a{w}", f"450 ##$a{w.replace('Ь', '')}") for w in words))
    report = built(tmp_path, *(topic(word, word.replace("Ь", "")) for word in words))
    assert (report.headings.updated, report.summary.rules.keys() & ACCIDENTS.keys()) == (3, set())


def test_the_survivor_of_a_merge_may_take_the_others_label(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "ЛЯСЫ"))
    report = built(tmp_path, record("1", "035 ##$a2", "250 ##$aЛЯСЫ"))
    assert records_with(report, "label-taken") == []


def named(label, *variants, version="20240101", entered="20200131", kind="nx"):
    fields = f"250 ##$a{label}", *(f"450 ##$a{variant}" for variant in variants)
    return record("1", *fields, version=version, kind=kind).replace("20200131", entered)


LATER = {"version": "20250101"}
ENTERED_ANEW = {**LATER, "entered": "20250101"}


@pytest.mark.parametrize(
    ("before", "after", "is_replaced"),
    [
        (named("МЛЫНЫ"), named("ВЕТРАКІ", **LATER), False),
        (named("МЛЫНЫ"), named("ВЕТРАКІ", **ENTERED_ANEW), True),
        (named("МЛЫНЫ"), named("ВЕТРАКІ", "Млыны", **ENTERED_ANEW), False),
        (named("МЛЫНЫ", "Ветракі"), named("ВЕТРАКІ", **ENTERED_ANEW), False),
        (named("МЛЫНЫ"), named("МЛЫНЫ (гідратэхнічныя збудаванні)", **ENTERED_ANEW), False),
        (named("МЛЫНЫ", kind="dx"), named("ВЕТРАКІ", **LATER), True),
        (named("МЛЫНЫ"), named("МЛЫНЫ".encode("cp1251").decode("koi8-r")), True),
        (named("МЛЫНЫ", "Жорны", version=""), named("РЫБЫ", "Іхтыяфаўна", version=""), True),
        (named("МЛЫНЫ", version=""), named("ВЕТРАКІ", version=""), False),
        (named("АБВГ"), named("АБДЖ"), False),  # half of the letters
        (named("АБВГК"), named("АБДЖ"), True),
    ],
    ids=lambda value: "",
)
def test_an_unrelated_heading_needs_a_second_sign(tmp_path, before, after, is_replaced):
    built(tmp_path, before)
    assert records_with(built(tmp_path, after), "heading-replaced") == ["1"] * is_replaced


def test_a_record_that_loses_its_language_has_lost_content(tmp_path):
    whole = record("1", "152 ##$aRCR", *variants(4))
    built(tmp_path, whole)
    stripped = "".join(line for line in whole.splitlines(True) if not line.startswith("100"))
    assert records_with(built(tmp_path, stripped), "content-lost") == ["1"]


def test_renumbered_works_are_refused(tmp_path, two_are_many):
    built(tmp_path, book(1, "Вершы"), book(2, "Паэмы"), book(3, "Казкі"))
    report = built(tmp_path, book(1, "Вершы"), book(2, "Паэмы"), book(3, "Вершы"))
    assert records_with(report, "label-taken") == []
    with pytest.raises(ReleaseRefusedError, match="2 of 3 published works would change"):
        built(tmp_path, book(1, "Паэмы"), book(2, "Вершы"), book(3, "Вершы"))


@pytest.mark.parametrize(("version", "reported"), [("20240101", ["b1"]), ("20250101", [])])
def test_a_work_gets_an_unrelated_title_only_by_an_edit(tmp_path, version, reported):
    built(tmp_path, book(1, "Вершы", "005 20240101"))
    report = built(tmp_path, book(1, "Казкі", f"005 {version}"))
    assert records_with(report, "heading-replaced") == reported


def variants(count):
    return ["250 ##$aЛЕС", *(f"450 ##$aб{n}" for n in range(count))]


def noted(letters):
    return ["250 ##$aЛЕС", f"300 ##$a{'я' * letters}"]


@pytest.mark.parametrize(
    ("before", "after", "is_loss"),
    [
        (variants(4), variants(2), True),  # 2 of 6 subfields, with 100's
        (variants(5), variants(3), False),
        ([*variants(9), "810 ##$aЭнцыклапедыя"], variants(9), True),
        (noted(41), noted(1), True),
        (noted(40), noted(1), False),
        (noted(110), noted(50), True),  # of 120 letters, with 10 in the heading and in 100
        (noted(110), noted(51), False),
        (["250 ##$aЛЕС"], ["250 ##$a???"], True),
        (["250 ##$aЛЕС"], ["250 ##$aЛЕС???"], True),
        (["250 ##$aЛЕС"], ["250 ##$aЛЕС??"], False),
        (["250 ##$aЛІПА"], ["250 ##$aЛ?ПА"], True),
        (["250 ##$aЛЕС 1905"], ["250 ##$aЛЕС 190?"], False),
    ],
)
def test_what_counts_as_much_content(tmp_path, before, after, is_loss):
    built(tmp_path, record("1", *before))
    assert records_with(built(tmp_path, record("1", *after)), "content-lost") == ["1"] * is_loss


def test_a_work_that_loses_its_access_points_has_lost_content(tmp_path):
    built(tmp_path, book(1, "Вершы", *(f"606 ##$3{n}$aТэма {n}" for n in range(9))))
    assert records_with(built(tmp_path, book(1, "Вершы")), "content-lost") == ["b1"]


def test_a_full_build_of_nothing_is_refused_even_by_force(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"))
    nothing = '<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>'
    with pytest.raises(ReleaseRefusedError, match="no records"):
        built(tmp_path, nothing, force=True)


def test_a_record_left_out_keeps_its_last_good_version_night_after_night(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР", "g 1"), topic("3", "ЛУГ"))
    for label in ("ЛЯСЫ", "ЛЕС"):
        report = built(tmp_path, topic("1", label), record("2", "300 ##$aняма загалоўка"))
        assert (records_with(report, "last-good-version"), report.summary.left_out) == (["2"], 1)
        assert labels(tmp_path) == {"1": label, "2": "БОР", "3": "†ЛУГ"}
        assert pairs(published(tmp_path), SKOS.broader) == {("2", "1")}


def test_a_new_record_with_no_id_may_be_any_that_is_missing(tmp_path):
    nameless = topic("x", "НЕШТА").replace("001 x\n", "")
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"), topic("3", "ЛУГ"), nameless)
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"), nameless)  # it was there before
    for label in ("ЛЯСЫ", "ЛЕС"):
        report = built(tmp_path, topic("1", label), nameless, nameless)
        assert records_with(report, "missing-but-kept") == ["2"]
        assert labels(tmp_path) == {"1": label, "2": "БОР", "3": "†ЛУГ"}
    built(tmp_path, topic("1", "ЛЕС"), nameless, nameless, force=True)
    assert labels(tmp_path)["2"] == "†БОР"


def test_a_successor_stays_through_a_bare_deletion_and_goes_with_a_correction(tmp_path):
    def successors():
        return pairs(published(tmp_path), DCTERMS.isReplacedBy)

    others = topic("2", "БОР"), topic("3", "ЛУГ")
    built(tmp_path, record("1", "250 ##$aЛЕС", "835 ##$92", kind="dx"), *others)
    for records in ([BARE_DELETION.format(1)], [topic("4", "ГАЙ")]):
        built(tmp_path, *others, *records)
        assert successors() == {("1", "2")}
    built(tmp_path, record("1", "250 ##$aЛЕС", "835 ##$93", kind="dx"), update=True)
    assert successors() == {("1", "3")}


def test_a_chain_of_former_ids_goes_on_through_a_deleted_record(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"))
    built(tmp_path, record("2", "035 ##$a1", "250 ##$aБОР"))
    built(tmp_path, BARE_DELETION.format(2), record("3", "035 ##$a2", "250 ##$aГАЙ"), update=True)
    built(tmp_path, topic("4", "ЛУГ"), update=True)
    assert pairs(published(tmp_path), DCTERMS.isReplacedBy) == {("1", "3"), ("2", "3")}


def test_a_rollback_takes_away_the_merges_of_a_record_that_it_withdraws(tmp_path):
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"))
    built(tmp_path, topic("2", "БОР"), record("3", "035 ##$a1$znever", "250 ##$aРЫБЫ"))
    belmarc_ld.rollback(tmp_path)
    assert labels(tmp_path) == {"1": "ЛЕС", "2": "БОР", "3": "†РЫБЫ"}
    assert answer(tmp_path, "/auth/never").status_code == 404


def test_the_number_of_another_kind_of_heading_is_foreign(tmp_path):
    gone = record("1", "250 ##$aЛЕС", kind="dx")
    report = built(tmp_path, gone, record("2", "035 ##$a1", "215 ##$aЛіда"))
    assert records_with(report, "foreign-former-id") == ["2"]
    assert pairs(published(tmp_path), DCTERMS.isReplacedBy) == set()


def test_a_loop_of_merges_is_a_finding(tmp_path):
    merged = (record(a, f"250 ##$aТ{a}", f"835 ##$9{b}", kind="dx") for a, b in ("12", "21", "31"))
    assert records_with(built(tmp_path, *merged), "merge-loop") == ["1", "2"]
