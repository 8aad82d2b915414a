"""A build that reuses the last release's work gives what a build from nothing gives."""

import gzip
import logging
import random
import re
import shutil
import sqlite3
import zlib
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import date

import pyoxigraph
import pytest

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.mapping import dates
from belmarc_ld.publish import cache, record_cache, releasing, remembered, run, units, writer
from belmarc_ld.publish import cached as reuse
from belmarc_ld.publish import graph as store
from belmarc_ld.publish.store_patch import store_patch
from belmarc_ld.store import databases
from belmarc_ld.store.integrity import find_damage
from belmarc_ld.store.site import Site
from benchmarks.generator import records as generated
from benchmarks.generator import write_iso2709
from tests.examples import BASE, built, dumped, record, topic
from tests.publish.sites import BARE_DELETION, many
from tests.sparql.peers import eventually

pytestmark = pytest.mark.usefixtures("no_recheck")

IDS = 60
WORDS = ["ЛЕС", "БОР", "ГАЙ", "ЛУГ", "ПОЛЕ", "Minsk"]


@pytest.fixture(autouse=True)
def small_units(monkeypatch, caplog):
    monkeypatch.setattr(units, "_FEWEST", 2)
    monkeypatch.setattr(units, "_ONE_IN", 2)
    caplog.set_level(logging.INFO, "belmarc_ld")


def reused(caplog, what="documents"):
    return int(re.findall(rf"(\d+) {what} are reused", caplog.text)[-1])


def random_record(chance, number):
    """Records with lists of blank nodes, parallels, classes, outside links, merges and faults."""
    word, other = chance.choice(WORDS), chance.randrange(IDS + 3)
    if number % 10 == 9:
        return (
            f"LDR 00000nam0#2200000###450#\n001 {number}\n200 1#$a{word}\n606 ##$3{other}$aТэма\n\n"
        )
    tag = "50" if number % 3 else "15"
    choices = [
        f"035 ##$a{other}",
        f"033 ##$ahttp://www.wikidata.org/entity/Q{other + 1}",
        f"152 ##$b{chance.choice(['ONE', 'TWO'])}",
        f"4{tag} ##$a{word}$x{other}$y{chance.choice(WORDS)}",
        *(f"5{tag} ##$3{chance.randrange(IDS + 3)}$5{code}$a{word}" for code in "ghac"),
        f"5{tag} ##$3{number ^ 6}$5w$a{word}",
        f"686 ##$a0{other % 4}$2rugasnti",
        f"777 ##$a{word}",
        f"830 ##$a{word}",
        f"835 ##$9{other}",
    ]
    heading = f"2{tag} ##$a{word} {number}" + chance.choice(["", f"$x{word}"])
    return record(
        number,
        *sorted([heading, *chance.sample(choices, 3)]),
        kind=chance.choice(["nx"] * 8 + ["dx", "ny"]),
        language="rus" if number & 2 else "bel",
    )


def stored_triples(release):
    """Each blank node is written as all that can be reached from it, so that no name shows."""
    quads = list(pyoxigraph.Store.read_only(str(release.store_path)))
    about = {}
    for quad in quads:
        about.setdefault(quad.subject, []).append(quad)

    def written(term):
        if not isinstance(term, pyoxigraph.BlankNode):
            return str(term)
        return str(sorted(f"{q.predicate} {written(q.object)}" for q in about.get(term, [])))

    return Counter((written(q.subject), q.predicate, written(q.object)) for q in quads)


def all_that_shows(site, report):
    release, client = Site(site).current(), belmarc_ld.create_app(site).test_client()
    with closing(sqlite3.connect(f"{release.index_path.as_uri()}?immutable=1", uri=True)) as db:
        documents = db.execute("SELECT * FROM document ORDER BY path").fetchall()
    zipped = [*release.folder.glob("private/*.gz"), *release.folder.glob("changes/*.gz")]
    return {
        "report": (report.summary, report.findings, report.is_new, report.headings, report.works),
        "manifest": [release.manifest[key] for key in ("counts", "changes", "schemes", "dumps")],
        "statistics": (release.folder / "statistics.json").read_text(),
        "documents": documents,
        "records and patches": {path.name: gzip.decompress(path.read_bytes()) for path in zipped},
        "search": [client.get("/search", query_string={"q": word}).json for word in WORDS],
        "store": stored_triples(release),
    }


@pytest.mark.parametrize("seed", range(2))
def test_random_nights_give_the_same_with_the_cache_and_without(
    tmp_path, monkeypatch, caplog, seed
):
    monkeypatch.setattr(store, "MOST_PATCHED_SHARE", 100)
    chance, export = random.Random(seed), tmp_path / "export.txt"
    records = {number: random_record(chance, number) for number in range(IDS)}
    settings = Settings(base=BASE, keep_releases=4)
    nights = ["update", "build", "update", "rollback", "update", "build", "update", "rollback"]
    for count, night in enumerate(["build", *nights]):
        changes = {n: random_record(chance, n) for n in chance.sample(range(IDS + 3), 3)}
        gone = chance.choice([number for number in records if number not in changes])
        records.update(changes)
        del records[gone]
        texts = [*changes.values(), BARE_DELETION.format(gone)]
        if night == "build":
            texts = chance.sample([*records.values()], len(records))
        export.write_text("".join(texts), "utf-8")

        def publish(site, night=night):
            coverage = []
            options = {"settings": settings, "on_checked": lambda r: coverage.append(r.coverage())}
            if night == "rollback":
                report = belmarc_ld.rollback(site, **options)
            else:
                report = belmarc_ld.build(export, site=site, update=night == "update", **options)
            return all_that_shows(site, report) | {"coverage": coverage}

        with monkeypatch.context() as patch:
            patch.setattr(releasing, "reusable_release", lambda *_: None)
            # Pass one as `check` runs it, with no cache even to write.
            patch.setattr(run, "read_batch_with_cache", lambda _, batch: run.read_batch(batch))
            expected = publish(tmp_path / "plain")
        assert reused(caplog) == 0
        found = publish(tmp_path / "cached")
        for name in expected:
            assert found[name] == expected[name], (count, night, name)
        assert (reused(caplog) > 0, reused(caplog, "mapped records") > 0) == (count > 0,) * 2
    assert len(Site(tmp_path / "cached").current().manifest["store_patches"]) == len(nights)


def test_one_new_record_moves_no_distant_border(tmp_path, caplog):
    built(tmp_path, *many(100))
    built(tmp_path, topic("!first", "НОВАЕ"), update=True)
    assert reused(caplog) >= 90


def test_a_release_is_whole_without_the_one_whose_files_it_shares(tmp_path):
    built(tmp_path, *many(50))
    built(tmp_path, topic("new", "НОВАЕ"), update=True)
    release = Site(tmp_path).current()
    assert any(path.stat().st_nlink > 1 for path in release.store_path.iterdir())
    assert find_damage(Site(tmp_path).release("000001"), thorough=True) == {}
    shutil.rmtree(tmp_path / "releases/000001")
    assert find_damage(release, thorough=True) == {}
    assert stored_triples(release).total() == release.triple_count


@pytest.mark.parametrize(
    "files", ["private/cache/*", "dumps/all.nt.gz", "store/*.sst", "search.sqlite"]
)
def test_nothing_of_a_damaged_release_is_reused(tmp_path, caplog, files):
    built(tmp_path, *many(20))
    path = max((tmp_path / "releases/000001").glob(files), key=lambda one: one.stat().st_size)
    content = bytearray(path.read_bytes())
    content[-30] ^= 1
    path.write_bytes(content)
    assert built(tmp_path, *many(20)).is_new
    assert (reused(caplog), "store_patches" in Site(tmp_path).current().manifest) == (0, False)


@pytest.mark.parametrize(
    "setting", [{"editorial_notes": True}, {"language": "ru"}, {"default_language": "ru"}, {}]
)
def test_another_setting_or_other_software_empties_the_cache(
    tmp_path, monkeypatch, caplog, setting
):
    built(tmp_path, *many(20))
    if not setting:
        monkeypatch.setattr(remembered, "software_digest", lambda: "other")
    built(tmp_path, topic("new", "НОВАЕ"), update=True, settings=Settings(**setting))
    assert reused(caplog) == reused(caplog, "mapped records") == 0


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


def test_the_cache_keeps_no_text_of_a_forgotten_record(tmp_path):
    def is_cached():
        files = [*tmp_path.glob("releases/*/private/cache/*")]
        texts = [path.read_bytes() for path in files]
        for path in (one for one in files if one.name.endswith("records.sqlite")):
            with closing(databases.read(path)) as db:
                texts += [zlib.decompress(row[0]) for row in db.execute("SELECT json FROM reading")]
        return any("Лясун".encode() in text for text in texts)

    deleted = record("a/1", "200 #1$aЛясун$bГанна", kind="dx")
    built(tmp_path, deleted, topic("2", "ЛЕС"))
    assert is_cached()
    belmarc_ld.forget(["a/1"], site=tmp_path)
    assert not is_cached()
    assert built(tmp_path, deleted, topic("2", "ЛЯСЫ")).is_new
    assert not is_cached()


def test_equal_search_results_keep_their_order_after_an_update(tmp_path):
    def sharing_a_variant(number, *more):
        return record(number, f"250 ##$aТЭМА {number}", *more, "450 ##$aпушча")

    built(tmp_path, sharing_a_variant(1), sharing_a_variant(2))
    built(tmp_path, sharing_a_variant(2, "330 ##$aЗаўвага"), update=True)
    found = belmarc_ld.create_app(tmp_path).test_client().get("/search?q=пушча").json
    assert [hit["id"] for hit in found["results"]] == ["1", "2"]


def test_the_file_of_mapped_records_is_shared_until_a_quarter_more_has_come(tmp_path, caplog):
    def noted(count, night):
        noise = random.Random(night)
        notes = (f"300 ##$a{noise.randbytes(2000).hex()}" for _ in range(count))
        return [record(n, f"250 ##$aТЭМА {n}", note) for n, note in enumerate(notes)]

    shared = []
    for night, count in enumerate([60, 2, 20, 1, 1]):
        built(tmp_path, *noted(count, night), update=night > 0)
        assert reused(caplog, "mapped records") == (60 if night else 0)
        path = Site(tmp_path).current().folder / "private/cache/records.sqlite"
        shared.append(path.stat().st_nlink > 1)
    assert shared == [False, True, True, False, True]


@pytest.fixture
def decoded(monkeypatch):
    """The places of the records that are decoded for pass one."""
    places, decode_item = [], reuse.decode_item
    monkeypatch.setattr(
        reuse, "decode_item", lambda item: places.append(item.position) or decode_item(item)
    )
    return places


def test_an_export_is_decoded_only_where_its_bytes_are_new_or_faulty(tmp_path, decoded):
    faulty = record("3", "250 ##$аГАЙ")  # a Cyrillic subfield code
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"), faulty, topic("4", "ЛУГ", "g 1"))
    decoded.clear()
    records = topic("4", "ЛУГ", "g 1"), faulty, topic("2", "БАРЫ"), topic("1", "ЛЕС")
    found = built(tmp_path, *records)
    assert decoded == [2, 3]
    expected = built(tmp_path / "fresh", *records)
    assert ("one-way-link", 1) in {(one.code, one.position) for one in found.findings}
    assert [replace(one, file="") for one in found.findings] == [
        replace(one, file="") for one in expected.findings
    ]


def test_the_same_bytes_in_another_encoding_are_another_record(tmp_path):
    (export := tmp_path / "export.txt").write_text(topic("1", "лес"), "cp1251")
    for encoding, label in (("cp1251", "лес"), ("koi8-r", "КЕЯ")):
        settings = Settings(base=BASE, encoding=encoding)
        belmarc_ld.build(export, site=tmp_path / "site", settings=settings, force=True)
        assert f'"{label}"@be' in dumped(tmp_path / "site").decode()


def test_decoded_bytes_stay_known_when_an_update_merges_the_files(tmp_path, monkeypatch, decoded):
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"))
    built(tmp_path, topic("3", "ГАЙ"), topic("2", "БАРЫ"), update=True)
    monkeypatch.setattr(record_cache, "_MOST_SHARE", 0)
    built(tmp_path, topic("4", "ЛУГ"), update=True)
    built(tmp_path, topic("5", "ПОЛЕ"), update=True)
    decoded.clear()
    built(tmp_path, topic("1", "ЛЕС"), topic("2", "БОР"), topic("3", "ГАЙ"), topic("4", "ЛУГ"))
    assert decoded == [2]  # its first version had left the site


def test_a_worker_makes_the_same_search_index_while_the_rest_goes_on(tmp_path):
    write_iso2709(generated(520), export := tmp_path / "export.mrc")
    found = []
    for workers in (1, 2):
        site = tmp_path / str(workers)
        belmarc_ld.build(export, site=site, settings=Settings(workers=workers))
        found.append((Site(site).current().folder / "search.sqlite").read_bytes())
    assert found[0] == found[1]


def test_an_edited_file_is_other_software_under_the_same_version(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    digests = set()
    for text in ("one", "two"):
        (tmp_path / "rules.toml").write_text(text)
        digests.add(cache.software_digest.__wrapped__())
    assert len(digests) == 2


@pytest.mark.parametrize(
    ("limit", "value", "patches"),
    [("MOST_PATCHES", 1, [1, 0, 1]), ("MOST_TRIPLES_IN_A_PATCH", 5, [0, 0, 0]), ("", 0, [1, 2, 0])],
)
def test_a_much_patched_store_is_loaded_afresh(tmp_path, monkeypatch, limit, value, patches):
    """Each night adds a tenth, so the third passes a quarter."""
    if limit:
        monkeypatch.setattr(store, limit, value)
    built(tmp_path, *many(50))
    found = []
    for night in range(3):
        built(tmp_path, *(topic(f"{night}-{n}", f"Н {night} {n}") for n in range(6)), update=True)
        found.append(len(Site(tmp_path).current().manifest.get("store_patches", [])))
    assert found == patches


def test_patches_are_merged_while_the_rest_is_written(tmp_path, monkeypatch):
    built(tmp_path, *many(200))
    loaded = len([*Site(tmp_path).current().store_path.glob("*.sst")])

    def wait_for_the_merge(draft):
        folder = draft.folder / "store"
        with pytest.raises(OSError, match="lock"):  # a closed store merges nothing
            pyoxigraph.Store(folder)
        eventually(lambda: len([*folder.glob("*.sst")]) <= 2 * loaded)

    monkeypatch.setattr(writer, "PART_WRITERS", (*writer.PART_WRITERS, wait_for_the_merge))
    for night in range(4):
        built(tmp_path, topic("2", f"БОР {night}"), update=True, settings=Settings(workers=1))
    release = Site(tmp_path).current()
    assert len(release.manifest["store_patches"]) == 4
    assert find_damage(release, thorough=True) == {}


def test_a_value_that_stays_in_another_spelling_is_put_back():
    one, other = (b'<a:s> <a:p> "%s"^^<a:integer> .\n' % text for text in (b"1", b"01"))
    assert store_patch({one, other}, {one}) == ([other], [one])
