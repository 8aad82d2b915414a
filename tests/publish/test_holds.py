"""A URI names another thing, or goes back in time, only when the library says so."""

import json

import pytest
from click.testing import CliRunner

import belmarc_ld
from belmarc_ld import InputError, ReleaseRefusedError, Settings
from belmarc_ld.cli import main
from belmarc_ld.store.site import Site
from benchmarks.identity import held_edits, passed_swaps, real_records
from tests.examples import BASE, built, record, topic
from tests.needs import shared
from tests.publish.sites import BARE_DELETION, answer, labels, many, records_with

OLD, NEW = "20200101000000.0", "20240101000000.0"
IVANOU = "200 #1$aІваноў$bІ.$gІван$f1900—1970"
VIAF = "033 ##$ahttp://viaf.org/viaf/{}".format


def run(site, *arguments):
    return CliRunner().invoke(main, [*map(str, arguments), "--site", str(site)])


@pytest.mark.parametrize(
    ("before", "after", "code"),
    [
        ([IVANOU], ["200 #1$aШагал$bМ.$gМарк$f1887—1985"], "heading-replaced"),
        ([IVANOU], ["200 #1$aІваноў$bІ.$gІван$f1975—"], "other-life"),
        ([IVANOU], ["200 #1$aІваноў$bІ.$gІван$f1906—1981"], "other-life"),
        ([IVANOU], ["215 ##$aІванава"], "kind-changed"),
        (
            ["200 #1$aІваноў$bІван", VIAF(12)],
            ["200 #1$aІваноў$bІван", VIAF(34)],
            "other-outside-id",
        ),
        (
            ["200 #1$aІваноў$bІван", "400 #1$aІваноў$bІ."],
            ["200 #1$aІваноў$bІгар", "400 #1$aІваноў$bІ."],
            "heading-replaced",
        ),
        (["200 #1$aDuval$bFred$f1965-...."], ["200 #1$aDuval$bDenise"], "heading-replaced"),
        (["215 ##$aБор (Мінскі раён)"], ["215 ##$aБор (Лідскі раён)"], "heading-replaced"),
        (["210 02$aШкола № 5"], ["210 02$aШкола № 7"], "heading-replaced"),
        (
            ["210 02$aМінскі трактарны завод"],
            ["210 02$aМінскі аўтамабільны завод"],
            "heading-replaced",
        ),
        ([IVANOU], ["200 #1$aІваноў$bІ. П.$gІван Пятровіч$f1900—1970"], ""),
        ([IVANOU], ["200 #1$aІваноў$bІ.$gІван$f1909—1970"], ""),
        (["200 #1$aКім$bЮлій$f1936—"], ["200 #1$aКін$bЮлій$f1936—2025"], ""),
        (["215 ##$aПрапойск"], ["215 ##$aСлаўгарад", "415 ##$aПрапойск"], ""),
        (["200 #1$aЛуцэвіч$bІван", VIAF(12)], ["200 #1$aКупала$bЯнка", VIAF(12)], ""),
        (["250 ##$aЛЯСЫ"], ["250 ##$aПУШЧЫ"], ""),
        (["200 #0$aLouis$dXIV"], ["200 #0$aLouis$dXVI"], "heading-replaced"),
        (["215 ##$aМалы Бор"], ["215 ##$aМалі Сад"], "heading-replaced"),
    ],
)
def test_the_evidence_decides_and_a_newer_005_does_not(tmp_path, before, after, code):
    built(tmp_path, record("1", *before, version=OLD))
    was = labels(tmp_path)["1"]
    report = built(tmp_path, record("1", *after, version=NEW), topic("2", "БОР"))
    held = [one.code for one in report.findings if "is held" in one.message]
    assert (held, report.summary.held) == ([code] * bool(code), bool(code))
    assert ("2024-01-01" in answer(tmp_path, "/doc/1.ttl").text) != bool(code)
    assert labels(tmp_path)["2"] == "БОР"
    assert not code or labels(tmp_path)["1"] == was


@pytest.mark.parametrize(
    ("files", "held"),
    [
        (["persons", "reused"], ["BY-NLB-ar3", "BY-NLB-ar9"]),
        (["persons", "deletion --update", "old-update --update"], ["BY-NLB-ar9"]),
        (["library-a", "library-b --update"], ["123"]),
    ],
)
def test_the_reference_cases(tmp_path, files, held):
    for name, *flags in map(str.split, files):
        before = labels(tmp_path) if name != files[0] else {}
        assert (
            run(
                tmp_path, "build", shared(f"cases/identity/{name}.txt"), *flags, "--base", BASE
            ).exit_code
            == 0
        )
    assert [line.split()[0] for line in run(tmp_path, "approve").stdout.splitlines()] == held
    assert [labels(tmp_path)[one] for one in held] == [before[one] for one in held]


def test_a_decision_is_asked_for_once(tmp_path):
    site, swapped = tmp_path / "site", [record(n, f"215 ##$aГорад {n}") for n in "12"]
    built(site, record("1", IVANOU), record("2", "200 #1$aШагал$bМарк"))
    client = belmarc_ld.create_app(site).test_client()
    assert client.get("/health").json["held"] == 0
    assert not built(site, *swapped).is_new
    assert client.get("/health").json["held"] == 2
    assert "belmarc_ld_held_records 2" in client.get("/metrics").text
    with pytest.raises(InputError, match="no record with the id '3' is held"):
        belmarc_ld.approve(["1", "3"], site=site)
    assert belmarc_ld.approve("1", site=site).headings.updated == 1
    assert run(site, "approve", "--reject", "2").exit_code == 0
    built(site, *swapped)
    assert (labels(site), client.get("/health").json["held"]) == (
        {"1": "Горад 1", "2": "Шагал, Марк"},
        0,
    )
    assert built(site, record("1", IVANOU), swapped[1]).summary.held == 2
    assert client.get("/health").json["held"] == 1
    report = built(site, record("1", IVANOU), update=True, force=True)
    assert [one.record for one in report.findings if "was approved" in one.message] == ["1"]
    assert belmarc_ld.verify(site) == {}


@pytest.mark.parametrize("update", [False, True])
def test_an_older_version_is_held_and_shown_beside_the_published_one(tmp_path, update):
    site, old = tmp_path / "site", tmp_path / "old.txt"
    built(site, topic("1", "ЛЯСЫ", version=NEW))
    old.write_text(topic("1", "ЛЕС", version=OLD), "utf-8")
    result = run(site, "build", old, *["--update"] * update, "--report", tmp_path / "r.html")
    assert ("is held" in result.stderr, labels(site)) == (True, {"1": "ЛЯСЫ"})
    assert all(
        json.dumps(["a", one], ensure_ascii=False).replace(" ", "")
        in (tmp_path / "r.html").read_text()
        for one in ("ЛЯСЫ", "ЛЕС")
    )


def test_a_record_that_an_export_lacked_comes_back_unless_the_file_is_older(tmp_path):
    first = many(3, version=OLD)
    built(tmp_path, *first)
    assert records_with(built(tmp_path, *first[:2]), "missing-record") == ["2"]
    assert built(tmp_path, *first).summary.held == 0
    built(tmp_path, *first[:2], topic("3", "БОР", version=NEW))
    assert records_with(built(tmp_path, *first), "deletion-undone") == ["2"]
    built(tmp_path, BARE_DELETION.format(0), update=True)
    assert built(tmp_path, topic(0, "ТЭМА 0", version=NEW), update=True).summary.held == 0


def test_a_decision_is_about_one_version_of_a_record(tmp_path):
    built(tmp_path, record("1", IVANOU))
    built(tmp_path, record("1", "215 ##$aГорад"), update=True)
    belmarc_ld.approve("1", reject=True, site=tmp_path)
    assert run(tmp_path, "approve").stdout == ""
    built(tmp_path, record("1", "215 ##$aВёска"), update=True)
    assert "Вёска" in run(tmp_path, "approve").stdout


def test_a_hold_ends_with_a_sound_version_and_with_no_other_input(tmp_path):
    built(tmp_path, record("1", IVANOU))
    built(tmp_path, record("1", "215 ##$aГорад"), update=True)
    built(tmp_path, topic("2", "БОР"), update=True)
    built(tmp_path, topic("1", "ЛЕС"), settings=Settings(source="LIB-A"))
    assert Site(tmp_path).current().noted()["held"] == 1
    built(tmp_path, record("1", IVANOU), update=True)
    assert Site(tmp_path).current().noted()["held"] == 0


@pytest.mark.parametrize(
    ("owner", "tonight", "held"),
    [
        (topic("2", "ЖЫВЁЛЫ"), [], 1),
        (topic("2", "ЖЫВЁЛЫ", language="rus"), [], 0),  # the two languages share many words
        (topic("2", "ЖЫВЁЛЫ"), [BARE_DELETION.format(2)], 0),  # a merge
    ],
)
def test_whose_label_a_record_may_take(tmp_path, owner, tonight, held):
    built(tmp_path, topic("1", "БОР"), owner)
    assert built(tmp_path, topic("1", "ЖЫВЁЛЫ"), *tonight, update=True).summary.held == held


def test_works_that_swap_their_titles_are_reported(tmp_path):
    def books(*titles):
        leader = "LDR 00000nam0#2200000###450#"
        return [f"{leader}\n001 b{n}\n200 1#$a{one}\n\n" for n, one in enumerate(titles)]

    built(tmp_path, topic("1", "БОР"), *books("Вершы", "Паэмы", "Казкі"))
    report = built(tmp_path, *books("Паэмы", "Вершы", "Байкі"), update=True)
    found = {one.record: one.message for one in report.findings if one.code == "label-taken"}
    assert found.keys() == {"b0", "b1"}
    assert "b1" in found["b0"]


def test_an_older_file_does_not_show_a_hidden_record_again(tmp_path):
    built(tmp_path, record("1", IVANOU, "942 ##$n1", version=NEW), topic("2", "БОР"))
    assert built(tmp_path, record("1", IVANOU, version=OLD), update=True).summary.held == 1


@pytest.mark.parametrize(
    ("size", "kept", "percent", "refusal"),
    [
        (100, 95, None, ""),
        (100, 94, None, "max_missing"),
        (100, 94, 6, ""),
        (100, 93, 6.5, "max_missing"),
        (5, 2, 100, "over half"),
    ],
)
def test_how_much_a_full_export_may_lack(tmp_path, size, kept, percent, refusal):
    built(tmp_path, *many(size), settings=Settings(max_missing=percent))
    if refusal:
        with pytest.raises(ReleaseRefusedError, match=f"{refusal}.*--force") as error:
            built(tmp_path, *many(kept))
        assert len(records_with(error.value.report, "missing-record")) == size - kept
        assert Site(tmp_path).names() == ["000001"]
    assert built(tmp_path, *many(kept), force=bool(refusal)).headings.deprecated == size - kept


def test_a_whole_scheme_may_not_vanish(tmp_path):
    built(tmp_path, *many(5), record("p", IVANOU))
    with pytest.raises(ReleaseRefusedError, match="whole scheme"):
        built(tmp_path, *many(5))


def test_real_records_pass_their_edits_and_not_their_swaps():
    records = real_records()[::4]
    held, edits = held_edits(records)
    passed, swaps = passed_swaps(records, namesakes=False)
    assert (edits > 500, swaps > 100) == (True, True)
    assert (200 * len(held) < edits, 50 * len(passed) < swaps) == (True, True)


def test_a_restored_tombstone_is_judged_by_the_person_that_it_names(tmp_path):
    site, other = tmp_path / "site", record("1", "200 #1$aПятроў$bП.$f1800—1870")
    built(site, record("1", IVANOU), *many(4)[2:])
    built(site, *many(4)[2:], force=True)
    run(site, "backup", tmp_path / "backup")
    built(site, other, update=True, force=True)
    belmarc_ld.restore(tmp_path / "backup", site=site)
    assert built(site, other, update=True).summary.held == 1
