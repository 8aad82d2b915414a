"""What has not changed is not made again, unless the software, a setting or the year has."""

import logging
from dataclasses import replace
from datetime import date

import pytest

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.mapping import dates
from belmarc_ld.publish import dumps, entries, remembered
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, dumps_of, record, topic
from tests.publish.sites import answer, many

JSON = {"Accept": "application/json"}


def calls_of(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *values: calls.append(values) or function(*values))
    return calls


def test_a_full_export_is_mapped_only_where_it_has_changed(tmp_path, monkeypatch):
    faulty = record("3", "250 ##$аГАЙ")  # a Cyrillic subfield code
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"), faulty, topic("4", "ЛУГ", "g 1"))
    mapped = calls_of(monkeypatch, entries, "map_entry")
    records = topic("4", "ЛУГ", "g 1"), faulty, topic("2", "БАРЫ"), topic("1", "ЛЕС")
    found = built(tmp_path, *records)
    assert [entry.source.path for entry, *_ in mapped] == ["auth/2"]
    expected = built(tmp_path / "fresh", *records)
    assert ("one-way-link", 1) in {(one.code, one.position) for one in found.findings}
    assert [replace(one, file="", status="") for one in found.findings] == [
        replace(one, file="", status="") for one in expected.findings
    ]


@pytest.mark.parametrize("setting", [{"editorial_notes": True}, {"default_language": "ru"}, {}])
def test_another_setting_or_other_software_maps_everything(tmp_path, monkeypatch, setting):
    built(tmp_path, *many(20))
    if not setting:
        monkeypatch.setattr(remembered, "software_digest", lambda: "other")
    mapped = calls_of(monkeypatch, entries, "map_entry")
    built(tmp_path, topic("new", "НОВАЕ"), update=True, settings=Settings(**setting))
    assert len(mapped) == 21


def test_an_edited_file_is_other_software_under_the_same_version(tmp_path, monkeypatch):
    monkeypatch.setattr(remembered, "_PACKAGE", tmp_path)
    digests = set()
    for text in ("one", "two"):
        (tmp_path / "rules.toml").write_text(text)
        digests.add(remembered.software_digest.__wrapped__())
    assert len(digests) == 2


def test_a_year_of_death_is_published_once_it_has_come(tmp_path, monkeypatch):
    year = date.today().year + 1
    person = record("1", f"200 #1$aЛясун$bГанна$f{year - 70}-{year}")
    assert "impossible-dates" in built(tmp_path, person).summary.rules

    class NextYear(date):
        @classmethod
        def today(cls):
            return cls(year, 12, 31)

    for module in (dates, remembered):
        monkeypatch.setattr(module, "date", NextYear)
    assert "impossible-dates" not in built(tmp_path, person).summary.rules


def test_the_same_bytes_in_another_encoding_are_another_record(tmp_path):
    (export := tmp_path / "export.txt").write_text(topic("1", "лес"), "cp1251")
    for encoding, label in (("cp1251", "лес"), ("koi8-r", "КЕЯ")):
        settings = Settings(base=BASE, encoding=encoding)
        belmarc_ld.build(export, site=tmp_path / "site", settings=settings, force=True)
        assert f'"{label}"@be' in dumped(tmp_path / "site").decode()


def test_equal_search_results_keep_their_order_after_an_update(tmp_path):
    def sharing_a_variant(number):
        return record(number, f"250 ##$aТЭМА {number}", "450 ##$aвялікая пушча")

    built(tmp_path, sharing_a_variant(1), sharing_a_variant(3))
    built(tmp_path, sharing_a_variant(2), update=True)
    assert [hit["id"] for hit in answer(tmp_path, "/search?q=пушча").json["results"]] == [
        "1",
        "2",
        "3",
    ]


def test_the_dumps_are_copied_but_for_the_neighbourhood_of_a_change(tmp_path, monkeypatch):
    built(tmp_path, *many(300))
    made = calls_of(monkeypatch, dumps, "_parts")
    built(tmp_path, topic("!first", "НОВАЕ"), update=True)
    assert 0 < sum(unit.size for _, unit, *_ in made) < 100


@pytest.mark.parametrize("name", ["all.nt.gz", "parts.sqlite"])
def test_damaged_dumps_are_not_copied(tmp_path, name):
    built(tmp_path / "fresh", *many(61))
    built(site := tmp_path / "site", *many(60))
    content = bytearray((dumps_of(site) / name).read_bytes())
    content[-200:-100] = bytes(100)
    (dumps_of(site) / name).unlink()  # the first patch of the feed is the same file
    (dumps_of(site) / name).write_bytes(content)
    built(site, *many(61))
    assert dumped(site) == dumped(tmp_path / "fresh")


def test_dumps_can_be_spaced_out_and_say_which_release_they_hold(tmp_path, caplog):
    caplog.set_level(logging.INFO, "belmarc_ld")
    built(tmp_path, topic("1", "ЛЕС"), settings=Settings(dump_hours=24))
    for night in range(4):  # so that release 1 is no longer kept
        built(tmp_path, topic("1", f"ЛЕС {night}"))
    client = belmarc_ld.create_app(tmp_path).test_client()
    assert client.get("/dumps/", headers=JSON).json["release"] == "000001"
    latest = client.get("/dumps/all.nt.gz")
    assert (latest.status_code, latest.headers["Content-Location"]) == (200, "000001/all.nt.gz")
    assert 'dcat:version "000001"' in client.get("/.well-known/void").text
    assert client.get("/dumps/000005/all.nt.gz").status_code == 404
    assert (
        "Release 000001"
        in client.get("/dumps/", headers={"Accept": "text/html", "Accept-Language": "en"}).text
    )

    built(tmp_path, "", update=True, settings=Settings(dump_hours=0))
    assert client.get("/dumps/", headers=JSON).json["release"] == Site(tmp_path).current().name
    assert client.get("/dumps/000001/all.nt.gz").status_code == 410


def test_dumps_that_hold_what_is_now_private_are_replaced_at_once(tmp_path):
    noted = record("1", "250 ##$aЛЕС", "300 ##$aТаямніца")
    built(tmp_path, noted, settings=Settings(dump_hours=24))
    built(tmp_path, noted, settings=Settings(private_fields=["300"]))
    assert answer(tmp_path, "/dumps/all.nt.gz").headers["Content-Location"] == "000002/all.nt.gz"
