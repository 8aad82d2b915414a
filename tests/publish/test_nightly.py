"""What a site remembers from night to night, and what `build` says at its end."""

import os
import stat
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import belmarc_ld
from belmarc_ld import Settings, SettingsError
from belmarc_ld.cli import commands
from belmarc_ld.publish import remembered
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumped, record, saved, topic
from tests.publish.sites import answer

TEXTS = {
    "title": "Назва",
    "description": "Апісанне",
    "publisher": "Бібліятэка",
    "licence": "https://example.org/licence",
    "contact": "data@example.org",
    "catalogue_url": "https://example.org/opac/{id}",
    "default_language": "ru",
}
FOREST = record("1", "250 ##$aЛЕС", "686 ##$a68$2rugasnti")


def run_build(site, *records, flags=()):
    with saved(*records) as path:
        return CliRunner().invoke(commands.build, [str(path), "--site", str(site), *flags])


def files(folder, caption="Сельское хозяйство", target="Q4421"):
    (folder / "grnti.csv").write_text(f"68,{caption}\n", "utf-8")
    (folder / "links.sssom.tsv").write_text(
        "# curie_map:\n"
        f"#   our: {BASE}auth/\n"
        "#   wd: http://www.wikidata.org/entity/\n"
        "subject_id\tpredicate_id\tobject_id\tmapping_justification\n"
        f"our:1\tskos:exactMatch\twd:{target}\tsemapv:ManualMappingCuration\n"
    )
    return Settings(grnti_captions=folder / "grnti.csv", mappings=[folder / "links.sssom.tsv"])


def test_the_same_records_in_another_order_or_file_make_no_release(tmp_path):
    records = topic("1", "ЛЕС"), topic("2", "БОР", "g 1", "c 9")
    built(tmp_path, *records, topic("3", "ЛУГ"))
    built(tmp_path, *records)
    for again in (built(tmp_path, *records[::-1]), built(tmp_path, records[0], update=True)):
        assert (again.is_new, again.release, again.headings) == (False, "000002", (0, 0, 0))
        assert again.summary.rules["dangling-link"] == 1
    assert Site(tmp_path).names() == ["000001", "000002"]


@pytest.mark.parametrize("nothing", ["", "<collection/>", "[]"])
def test_an_update_with_no_records_is_a_quiet_night(tmp_path, nothing):
    built(tmp_path, FOREST)
    result = run_build(tmp_path, nothing, flags=["--update"])
    assert (result.exit_code, Site(tmp_path).names()) == (0, ["000001"])
    run_build(tmp_path, nothing, flags=["--update", "--title", "Назва"])
    assert Site(tmp_path).current().manifest["title"] == "Назва"


def test_another_setting_file_software_or_staff_note_is_a_change(tmp_path, monkeypatch):
    settings, site = files(tmp_path), tmp_path / "site"
    built(site, FOREST, settings=settings)
    assert not built(site, FOREST, settings=settings).is_new
    assert built(site, FOREST, settings=files(tmp_path, caption="Іншае")).is_new
    assert built(site, "", update=True, settings=files(tmp_path, "Іншае", "Q1")).is_new
    assert built(site, FOREST, settings=Settings(contact="data@example.org")).is_new
    monkeypatch.setattr(remembered, "software_digest", lambda: "other")
    assert built(site, FOREST).is_new
    assert built(site, FOREST.rstrip() + "\n830 ##$aСлужбовае\n").is_new


def test_settings_outlive_their_files_and_every_kind_of_release_until_cleared(tmp_path):
    site, settings = tmp_path / "site", replace(files(tmp_path), **TEXTS)

    def remembers():
        manifest, dump = Site(site).current().manifest, dumped(site).decode()
        texts = {name: manifest[name] for name in TEXTS if manifest[name]}
        return texts, "Сельское" in dump, "Q4421" in dump

    built(site, FOREST, settings=settings)
    for name in (settings.grnti_captions, *settings.mappings):
        Path(name).unlink()
    for step in (
        lambda: built(site, FOREST, topic("2", "БОР")),
        lambda: built(site, topic("3", "ЛУГ"), update=True),
        lambda: belmarc_ld.rollback(site),
        lambda: belmarc_ld.forget(site=site),
    ):
        step()
        assert remembers() == (TEXTS, True, True)
    built(site, FOREST, clear=["mappings", "title"], settings=Settings(publisher="Іншая"))
    rest = {name: text for name, text in TEXTS.items() if name != "title"}
    assert remembers() == (rest | {"publisher": "Іншая"}, True, False)
    empty = [f"--{name.replace('_', '-')}=" for name in remembered.REMEMBERED]
    assert run_build(site, FOREST, flags=empty).exit_code == 0
    assert remembers() == ({}, False, False)
    with pytest.raises(SettingsError, match="cannot clear 'base'"):
        built(site, FOREST, clear=["base"])


def test_a_build_ends_with_its_counts(tmp_path):
    built(tmp_path, *(topic(n, f"Т{n}") for n in range(6)))
    gone = record("7", "250 ##$aТ7", kind="dx")
    records = topic(0, "Т0"), topic(1, "Н1"), topic(2, "Н2"), topic(6, "Т6"), gone
    said = run_build(tmp_path, *records).stderr
    assert said.splitlines()[-1] == "Headings: 1 created, 2 updated, 4 deprecated."
    activities = answer(tmp_path, "/changes/2").json["orderedItems"]
    born_deleted = [one["type"] for one in activities if one["object"]["id"].endswith("/7")]
    assert born_deleted == ["Create", "Deprecate"]


def test_only_the_flag_makes_a_finding_fail_a_build(tmp_path, monkeypatch):
    monkeypatch.setenv("BELMARC_LD_FAIL_ON", "warning")
    records = FOREST, record("2", "300 ##$aняма загалоўка")
    assert run_build(tmp_path / "a", *records).exit_code == 0
    assert run_build(tmp_path / "b", *records, flags=["--fail-on", "error"]).exit_code == 1
    assert Site(tmp_path / "b").names() == ["000001"]


def test_a_site_built_under_umask_077_is_readable_but_for_its_private_records(tmp_path, caplog):
    tmp_path.chmod(0o700)
    before = os.umask(0o077)
    try:
        built(tmp_path / "new/site", FOREST)
    finally:
        os.umask(before)

    def is_open(path):
        wanted = stat.S_IROTH | (stat.S_IXOTH if path.is_dir() else 0)
        return path.stat().st_mode & wanted == wanted

    closed = [path for path in tmp_path.rglob("*") if not is_open(path)]
    assert set(closed) == set(tmp_path.rglob("private.sqlite*"))
    assert f"only its owner may enter {tmp_path}." in caplog.text
