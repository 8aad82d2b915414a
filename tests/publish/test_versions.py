"""Which of the records with one id is published, and which record a provider's deletion means."""

from datetime import UTC, datetime, timedelta

import pytest
from rdflib import OWL, SKOS

from tests.examples import AUTH, built, converted, record, topic
from tests.publish.provider import item, marcxml, page
from tests.publish.sites import labels, records_with


def entered(day, label, version):
    return topic("1", label, version=version).replace("20200131", day)


@pytest.mark.parametrize(
    ("newer", "is_another_thing"),
    [
        (record("1", "215 ##$aВЕТРАКІ СТАРЫЯ", version="20250101"), True),
        (entered("20200131", "МАСТЫ", "20250101"), False),
        (entered("20110505", "МАСТЫ", "20250101"), True),
        (entered("20110505", "ВЕТРАКІ СТАРЫЯ (будынкі)", "20250101"), False),
        (entered("20110505", "ВЯТРАКІ СТАРЫЕ", "20250101"), False),  # 12 of 14 letters
        (entered("20110505", "ВЯТРЯКІ СТАРЫЕ", "20250101"), True),  # 11
    ],
)
def test_other_things_under_one_id_are_an_error_whatever_005_says(newer, is_another_thing):
    _, findings = converted(entered("20200131", "ВЕТРАКІ СТАРЫЯ", "20240101"), newer)
    assert ("duplicate-id" in findings) == is_another_thing


def test_a_body_may_become_a_meeting():
    body, meeting = (
        record("1", f"210 {first}2$a{name}", version=version)
        for first, name, version in (("0", "Таварыства", "20240101"), ("1", "З’езд", "20250101"))
    )
    assert "duplicate-id" not in converted(body, meeting)[1]


@pytest.mark.parametrize("other", [record("1", "215 ##$aЛіда"), topic("1", "МАСТЫ")])
def test_of_two_things_the_published_one_keeps_the_uri(tmp_path, other):
    built(tmp_path, topic("1", "ЛЕС"))
    assert records_with(built(tmp_path, other, topic("1", "ЛЕС")), "duplicate-id") == ["1"]
    assert labels(tmp_path) == {"1": "ЛЕС"}


def test_tenths_count_against_the_published_version(tmp_path):
    built(tmp_path, topic("1", "НОВЫ", version="20240101120000.9"))
    built(tmp_path, topic("1", "СТАРЫ", version="20240101120000.1"), update=True)
    assert labels(tmp_path) == {"1": "НОВЫ"}


@pytest.mark.parametrize(("hours", "is_future"), [(23, False), (25, True)])
def test_a_date_more_than_a_day_ahead_orders_nothing(hours, is_future):
    ahead = (datetime.now(UTC) + timedelta(hours=hours)).strftime("%Y%m%d%H%M%S.0")
    assert ("future-version" in converted(topic("1", "ЛЕС", version=ahead))[1]) == is_future
    graph, _ = converted(topic("1", "ЛЕС", version=ahead), topic("1", "БОР", version="20200101"))
    assert str(graph.value(AUTH["1"], SKOS.prefLabel)) == ("БОР" if is_future else "ЛЕС")


@pytest.mark.parametrize(
    ("datestamp", "version", "label"),
    [
        ("2024-01-01T00:00:00Z", "20240101140000.0", "†ЛЕС"),
        ("2024-01-01T00:00:00Z", "20240101140001.0", "ЛЕС"),
        ("2024-01-01", "20240102140000.0", "†ЛЕС"),
        ("2024-01-01", "20240102140001.0", "ЛЕС"),
    ],
)
def test_a_deletion_loses_only_to_an_005_that_is_later_in_every_time_zone(
    tmp_path, datestamp, version, label
):
    built(tmp_path, topic("1", "ЛЕС", version=version))
    built(tmp_path, page(item("oai:x.example:1", datestamp)), update=True)
    assert labels(tmp_path) == {"1": label}


def sent(number, identifier, label, day="2024-01-01", **options):
    return item(f"oai:x.example:{number}", day, marcxml(identifier, f"250 $a{label}", **options))


def deleted(number, day="2024-02-01"):
    return item(f"oai:x.example:{number}", day)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([deleted(1)], {"a": "†ЛЕС", "1": "БОР"}),
        ([deleted(9)], {"a": "ЛЕС", "1": "БОР"}),
        ([deleted("a")], {"a": "ЛЕС", "1": "БОР"}),
        ([deleted(1), sent(3, "a", "ЛЯСЫ", "2024-01-15")], {"a": "ЛЯСЫ", "1": "БОР"}),
        ([deleted(1), sent(1, "a", "ЛЯСЫ", "2024-02-02")], {"a": "ЛЯСЫ", "1": "БОР"}),
        ([sent(1, "b", "ЛЕС", "2024-02-01")], {"a": "†ЛЕС", "b": "ЛЕС", "1": "БОР"}),
        ([sent(1, "a", "ЛЯСЫ", "2024-02-01", version="20200101")], {"a": "ЛЕС", "1": "БОР"}),
    ],
)
def test_a_providers_changes_go_by_identifier_and_datestamp(tmp_path, changes, expected):
    built(tmp_path, page(sent(1, "a", "ЛЕС", version="20240101"), sent(2, "1", "БОР")))
    summary = built(tmp_path, page(*changes), update=True).summary
    assert (labels(tmp_path), summary.errors, summary.left_out) == (expected, 0, 0)


def test_identifiers_are_learnt_from_an_equal_harvest_and_outlive_a_full_export(tmp_path):
    built(tmp_path, page(sent(7, "a", "ЛЕС")))
    built(tmp_path, page(sent(1, "a", "ЛЕС")), update=True)
    built(tmp_path, topic("a", "ЛЯСЫ"), topic("1", "БОР"))
    built(tmp_path, page(deleted(1)), update=True)
    assert labels(tmp_path) == {"a": "†ЛЯСЫ", "1": "БОР"}


def test_no_id_is_guessed_where_identifiers_are_known_not_to_be_ids(tmp_path):
    built(tmp_path, topic("5", "БОР"))
    report = built(tmp_path, page(sent(1, "a", "ЛЕС"), deleted(5)), update=True)
    assert (labels(tmp_path)["5"], report.summary.rules["doubtful-deletion"]) == ("БОР", 1)


def test_a_conversion_passes_on_a_deletion_that_a_site_has_no_use_for(tmp_path):
    assert set(converted(page(deleted(5)))[0].subjects(OWL.deprecated)) == {AUTH["5"]}
    report = built(tmp_path, page(sent(1, "1", "ЛЕС"), deleted(5)))
    assert (labels(tmp_path), report.summary.rules["unknown-deletion"]) == ({"1": "ЛЕС"}, 1)
