"""A draft can be seen whole by the library and not at all by others; a backup can be restored."""

import json
import shutil

import pytest

import belmarc_ld
from belmarc_ld import SiteError
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, record, topic
from tests.privacy.outlets import everything_served
from tests.publish.sites import answer, files_holding, labels, many, records_with
from tests.publish.test_holds import run

LABELS = "/sparql?query=SELECT * { ?s <http://www.w3.org/2004/02/skos/core%23prefLabel> ?o }"


def test_a_draft_is_seen_only_where_it_is_asked_for(tmp_path):
    site = tmp_path / "site"
    built(site, *many(3), record("p", "200 #1$aШагал$bМарк"))
    drafted = [
        topic(0, "ЧАРНАВІК"),
        topic(1, "ТЭМА 1"),
        topic("n", "НОВАЕ"),
        record("p", "215 ##$aЛіда"),
    ]
    built(site, topic(0, "ПЕРШЫ"), update=True, draft=True)
    client = belmarc_ld.create_app(site, draft=True).test_client()
    assert "ПЕРШЫ" in client.get(LABELS).text
    built(site, *drafted, draft=True)
    for path in ("/doc/0.html", "/doc/0.ttl", "/search?q=чарнавік", LABELS):
        shown = client.get(path)
        assert ("ЧАРНАВІК" in shown.text, shown.headers["X-Robots-Tag"]) == (
            True,
            "noindex, nofollow",
        )
    assert (
        "This is a draft" in client.get("/").text,
        "Disallow: /\n" in client.get("/robots.txt").text,
    ) == (True, True)
    assert not any(
        "ЧАРНАВІК" in text for text in everything_served(site, ["чарнавік", "ТЭМА 1"]).values()
    )
    assert answer(site, "/doc/0.ttl?release=2").status_code == 404
    assert run(site, "backup", tmp_path / "copy", "--public").exit_code == 0
    assert files_holding(tmp_path / "copy", "ЧАРНАВІК") == set()
    assert belmarc_ld.verify(site) == {}

    assert (
        run(
            site, "diff", "--report", tmp_path / "d.json", "--report", tmp_path / "d.html"
        ).exit_code
        == 0
    )
    changes = json.loads((tmp_path / "d.json").read_bytes())["changes"]
    assert [tuple(one[key] for key in ("record", "change", "was", "now")) for one in changes] == [
        ("p", "held", "Шагал, Марк", "Ліда"),
        ("0", "updated", "ТЭМА 0", "ЧАРНАВІК"),
        ("2", "deprecated", "ТЭМА 2", ""),
        ("n", "created", "", "НОВАЕ"),
    ]
    assert "ЧАРНАВІК" in (tmp_path / "d.html").read_text()
    assert "+ Heading: ЧАРНАВІК" in run(site, "diff").stdout

    assert belmarc_ld.approve("p", site=site) is None
    assert labels(site)["p"] == "Шагал, Марк"
    assert run(site, "publish").exit_code == 0
    assert labels(site) == {
        "0": "ЧАРНАВІК",
        "1": "ТЭМА 1",
        "2": "†ТЭМА 2",
        "n": "НОВАЕ",
        "p": "Ліда",
    }
    assert (belmarc_ld.verify(site), "X-Robots-Tag" in client.get("/").headers) == ({}, False)
    assert "has no draft" in run(site, "publish").stderr


def test_the_next_build_replaces_a_draft_even_the_first(tmp_path):
    built(tmp_path, topic(1, "ПЕРШЫ"), draft=True)
    built(tmp_path, topic(1, "ДРУГІ"), draft=True)
    assert Site(tmp_path).current_if_any() is None
    assert belmarc_ld.publish_draft(tmp_path) == "000001"
    built(tmp_path, topic(1, "ТРЭЦІ"), draft=True)
    built(tmp_path, topic(1, "ДРУГІ"))
    assert (Site(tmp_path).draft(), labels(tmp_path), belmarc_ld.verify(tmp_path)) == (
        None,
        {"1": "ДРУГІ"},
        {},
    )


def test_a_backup_is_restored_as_a_new_release_or_on_a_new_machine(tmp_path):
    site, backup, new = tmp_path / "site", tmp_path / "backup", tmp_path / "new"
    built(site, topic(1, "ЛЕС"))
    built(site, topic(1, "ЛЯСЫ"))
    run(site, "backup", backup)
    then = dumped(site)
    built(site, topic(1, "ПУШЧЫ"), topic(2, "БОР"))
    assert belmarc_ld.restore(backup, site=site).release == "000004"
    assert (labels(site), belmarc_ld.verify(site)) == ({"1": "ЛЯСЫ", "2": "†БОР"}, {})
    assert int(belmarc_ld.restore(backup, site=new).release) > 4
    assert (dumped(new), belmarc_ld.verify(new)) == (then, {})
    assert "ЛЕС" in answer(new, "/doc/1.ttl?release=1").text
    assert answer(new, "/changes/2").status_code == 410
    assert (
        answer(new, answer(new, "/changes").json["first"]["id"].removeprefix(BASE[:-1])).status_code
        == 200
    )
    shutil.rmtree(backup / "graph")
    with pytest.raises(SiteError, match="is damaged"):
        belmarc_ld.restore(backup, site=site)


def test_a_refused_command_spares_the_draft_and_the_next_build_drops_it(tmp_path):
    built(tmp_path, topic(1, "ЛЕС"))
    built(tmp_path, topic(1, "ЛЯСЫ"), draft=True)
    with pytest.raises(belmarc_ld.ReleaseRefusedError):
        built(tmp_path, topic(2, "БОР"))
    with pytest.raises(belmarc_ld.InputError):
        belmarc_ld.forget("none", site=tmp_path)
    belmarc_ld.publish_draft(tmp_path)
    built(tmp_path, topic(1, "ЛЯСЫ"), topic(2, "БОР"), draft=True)
    built(tmp_path, topic(1, "ЛЯСЫ"))
    assert (Site(tmp_path).draft(), labels(tmp_path)) == (None, {"1": "ЛЯСЫ"})
    assert belmarc_ld.verify(tmp_path) == {}


@pytest.mark.parametrize("way_back", ["rollback", "restore"])
def test_an_erased_person_comes_back_in_no_old_note_and_under_no_new_id(tmp_path, way_back):
    site, name = tmp_path / "site", "200 #1$aСакрэтава$gГанна$f1900-1980"
    friend = "200 #1$aСябар$gІван$f1890-1960"
    built(site, record("1", name), record("2", friend, "300 0#$aВучыў Ганну Сакрэтаву"))
    run(site, "backup", tmp_path / "backup")
    built(site, record("2", friend, "300 0#$aНастаўнік"), update=True)
    belmarc_ld.forget("1", site=site, settings=belmarc_ld.Settings(keep_releases=5))
    if way_back == "restore":
        belmarc_ld.restore(tmp_path / "backup", site=site)
    for _ in range(2 * (way_back == "rollback")):
        belmarc_ld.rollback(site)
    report = built(site, record("3", name), update=True)
    assert records_with(report, "forgotten-with-new-id") == ["3"]
    assert "Сакрэтав" not in str(report)
    assert not files_holding(site, "Сакрэтав")
