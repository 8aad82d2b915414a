"""A site that has taken many small changes is the site that a rebuild from nothing makes."""

import gzip
import logging
import re
from collections import Counter
from dataclasses import replace

import pyoxigraph
import pytest

import belmarc_ld
from belmarc_ld import Settings
from belmarc_ld.mapping.model import Relation
from belmarc_ld.publish import entries, window
from belmarc_ld.store.site import Site
from tests.examples import BASE, built, dumps_of, record, topic
from tests.publish.hostile import WORDS, HostileFile
from tests.publish.sites import BARE_DELETION, many

SIZE = 240
WORK = "LDR 00000nam0#2200000###450#\n001 {}\n200 1#$aКніга\n606 ##$31$aЛЕС\n\n"


@pytest.fixture(autouse=True)
def verbose(caplog):
    caplog.set_level(logging.INFO, "belmarc_ld")


def windows(caplog):
    """How many headings each build affected, and how many it linked, unless that was all."""
    found = re.findall(r"(\d+) headings are affected, and (\d+) were linked", caplog.text)
    return [(int(affected), int(linked)) for affected, linked in found]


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
    paths = [*release.index().paths(), *release.index().code_paths()]
    names = [path.removeprefix("auth/") for path in paths]
    pages = [f"/doc/{name}.html" for name in names[::5]]
    pages += [
        f"/doc/scheme/{code}.html?view={view}"
        for code in ("ONE", "topics")
        for view in ("", "tree", "classes")
    ]
    queries = [*WORDS, "лес 1", "бору", "горад", "12"]
    return {
        "findings": sorted(
            str(replace(one, file="", position=0, status="")) for one in report.findings
        ),
        "counts": [release.manifest[key] for key in ("counts", "schemes", "example", "facts")],
        "documents": {name: client.get(f"/doc/{name}.ttl").text for name in names},
        "pages": {
            page: re.search("<main.*</main>", client.get(page).text, re.S)[0] for page in pages
        },
        "search": [
            [
                one
                for one in client.get(f"/{route}", query_string={"q": q}).json["results"]
                if "former" not in one
            ]
            for q in queries
            for route in ("search", "suggest")
        ],
        "dumps": {
            path.name: gzip.decompress(path.read_bytes()) for path in dumps_of(site).glob("*.gz")
        },
        "graph": stored_triples(release),
    }


def settings_for(file, folder):
    (folder / "links.sssom.tsv").write_text(file.mappings())
    return Settings(
        base=BASE, mappings=[folder / "links.sssom.tsv"], hidden_when=["995$x=1"], workers=1
    )


@pytest.mark.parametrize("seed", range(2))
def test_random_changes_give_what_a_build_from_nothing_gives(tmp_path, caplog, seed):
    file, site = HostileFile(seed, SIZE), tmp_path / "site"
    settings = replace(settings_for(file, tmp_path), hidden_when=())  # hiding leaves a tombstone
    built(site, *file.export(), settings=settings)
    for night in range(6):
        changed = file.change(3)
        records = file.export() if night % 3 == 2 else changed.values()
        report = built(site, *records, update=night % 3 != 2, force=True, settings=settings)
        if night % 3 == 2:
            fresh = tmp_path / str(night)
            expected = all_that_shows(fresh, built(fresh, *file.export(), settings=settings))
            of_the_input = "kind-changed", "label-taken", "heading-replaced", "content-lost"
            of_the_input += "other-life", "other-outside-id"
            report = replace(
                report, findings=[one for one in report.findings if one.code not in of_the_input]
            )
            for name, found in all_that_shows(site, report).items():
                assert found == expected[name], (night, name)
    assert len(windows(caplog)) >= 4
    assert min(windows(caplog))[0] < SIZE / 2


def nights_differ(folder, seed, nights, size=SIZE):
    """Has records change, vanish and come back, and says how the site differs from a rebuild."""
    file, site = HostileFile(seed, size), folder / f"site-{seed}"
    settings = settings_for(file, folder)
    built(site, *file.export(), settings=settings)
    for night in range(nights):
        kind = file.chance.choice(["update"] * 4 + ["deletion", "export", "rollback"])
        if kind == "rollback" and Site(site).current().manifest["previous"] in Site(site).names():
            belmarc_ld.rollback(site, settings=Settings(workers=1))
        elif kind == "export":
            file.drop()
            built(site, *file.export(), force=True, settings=settings)
        else:
            records = [*file.change(2).values()]
            records += [BARE_DELETION.format(file.drop())] if kind == "deletion" else []
            built(site, *records, update=True, force=True, settings=settings)
        if damage := belmarc_ld.verify(site, settings=Settings(workers=1)):
            return night, kind, damage
    return None


@pytest.mark.parametrize("seed", range(2))
def test_records_that_vanish_and_come_back_leave_what_a_rebuild_gives(tmp_path, caplog, seed):
    assert nights_differ(tmp_path, seed, nights=6, size=120) is None
    assert windows(caplog)


def chain(*links):
    """Topics 0 to 9, each under the one before but for 5, with more links for some."""
    more = dict(links)
    return [
        topic(n, f"{n}", *([f"g {n - 1}"] if n % 5 else []), *more.get(n, ())) for n in range(10)
    ]


def without_descendants(monkeypatch):
    along = window.Window._along

    def upwards_only(self, paths, relation, inverse):
        return along(self, paths, relation, inverse) if relation == Relation.BROADER else paths

    monkeypatch.setattr(window.Window, "_along", upwards_only)


@pytest.mark.parametrize("shrink", [None, without_descendants])
def test_a_link_in_the_middle_of_a_chain_reaches_its_ends(tmp_path, monkeypatch, shrink):
    """SKOS does not let 9 be related to 0 once it is below it. Too small a window misses that."""
    built(tmp_path, *chain((9, ["c 0"])))
    with monkeypatch.context() as patch:
        if shrink:
            shrink(patch)
        built(tmp_path, topic(5, "5", "g 4"), update=True)
    assert bool(belmarc_ld.verify(tmp_path)) == bool(shrink)


@pytest.mark.parametrize(
    "shrink",
    [
        lambda patch: patch.setattr(window.Window, "_kin", lambda *_: set()),
        lambda patch: patch.setattr(window.Window, "_neighbours", lambda *_: set()),
        lambda patch: patch.setattr(window, "_asked", lambda one, _: [window._id(one.target_path)]),
    ],
    ids=["no kin", "no second ring", "ids alone"],
)
def test_the_random_nights_notice_a_window_that_is_too_small(tmp_path, monkeypatch, shrink):
    shrink(monkeypatch)
    assert any(nights_differ(tmp_path, seed, nights=6, size=120) for seed in range(4))


@pytest.mark.parametrize(
    ("records", "change"),
    [
        # A link closes a cycle that is far longer than any ring of neighbours.
        ([topic(n, f"{n}", *[f"g {n - 1}"] * bool(n)) for n in range(12)], topic(0, "0", "g 11")),
        # The finding on a cycle quotes a far member, which is renamed.
        ([topic(n, f"{n}", f"g {(n - 1) % 8}") for n in range(8)], topic(4, "4 новае", "g 3")),
        # An ancestor cites an ambiguous name, and one of its bearers is loaded for another reason.
        (
            [
                *(topic(n, f"{n}", f"g {n + 1}") for n in (1, 2, 3)),
                record(4, "250 ##$a4", "550 ##$5g$aЦЁЗКА"),
                *(topic(n, "ЦЁЗКА") for n in (5, 6)),
            ],
            topic(1, "1", "g 2", "c 5"),
        ),
        # A work cites a merged heading, whose successor is merged in its turn.
        (
            [
                record(1, "250 ##$a1", "835 ##$92", kind="dx"),
                topic(2, "2"),
                topic(3, "3"),
                WORK.format("book"),
            ],
            record(2, "250 ##$a2", "835 ##$93", kind="dx"),
        ),
        # A heading that is only cited lies between two records that become related.
        (
            [topic(1, "1", "g gap"), topic(2, "2", "h gap"), topic(3, "3", "g 1")],
            topic(3, "3", "g 1", "c 2"),
        ),
        # A new link leads to what lies above the parallel of a parent.
        (
            [
                topic(1, "1", "g 2"),
                topic(2, "2", "w 3"),
                topic(3, "3", "w 2", "g 4"),
                topic(4, "4"),
            ],
            topic(1, "1", "g 2", "c 4"),
        ),
    ],
)
def test_a_change_beside_a_far_link_gives_what_a_rebuild_gives(tmp_path, records, change):
    built(tmp_path, *records)
    built(tmp_path, change, update=True)
    assert belmarc_ld.verify(tmp_path) == {}


def test_a_hub_is_not_mapped_again_for_one_childs_sake(tmp_path, monkeypatch, caplog):
    children = [topic(f"c{n}", f"ДЗІЦЯ {n}", "g hub") for n in range(300)]
    built(tmp_path, topic("hub", "hub"), *children, *many(20))
    mapped, map_entry = [], entries.map_entry
    monkeypatch.setattr(
        entries,
        "map_entry",
        lambda one, *rest: mapped.append(one.source.path) or map_entry(one, *rest),
    )
    built(tmp_path, topic("new", "НОВАЕ", "g hub"), update=True)
    assert (sorted(mapped), windows(caplog)) == (["auth/hub", "auth/new"], [(2, 302)])


def test_a_note_on_a_much_cited_heading_leaves_its_works_alone(tmp_path, caplog):
    built(tmp_path, topic(1, "ЛЕС"), *map(WORK.format, range(50)))
    built(tmp_path, record(1, "250 ##$aЛЕС", "300 ##$aЗаўвага"), update=True)
    built(tmp_path, WORK.format("new"), update=True)
    built(tmp_path, topic(1, "ЛЯСЫ"), update=True)
    assert windows(caplog) == [(1, 1), (1, 2), (52, 52)]


def test_a_new_commonest_spelling_of_a_scheme_reaches_every_heading(tmp_path):
    def spelt(number, code):
        return record(number, f"152 ##$b{code}", f"250 ##$aТЭМА {number}")

    built(tmp_path, spelt(1, "own"), spelt(2, "own"), spelt(3, "OWN"))
    built(tmp_path, spelt(2, "OWN"), update=True)
    assert [one["code"] for one in Site(tmp_path).current().manifest["schemes"]] == ["OWN"]
    assert belmarc_ld.verify(tmp_path) == {}


def test_a_mapping_that_joins_two_distant_hierarchies_is_judged_on_the_whole_file(tmp_path):
    """0 lies under an outside concept, which lies under 9. So 9 cannot come to lie under 0."""
    (links := tmp_path / "links.sssom.tsv").write_text(
        f"# curie_map:\n#   our: {BASE}auth/\n#   wd: http://www.wikidata.org/entity/\n"
        "subject_id\tpredicate_id\tobject_id\tmapping_justification\n"
        "our:0\tskos:broadMatch\twd:Q1\tsemapv:ManualMappingCuration\n"
        "our:9\tskos:narrowMatch\twd:Q1\tsemapv:ManualMappingCuration\n"
    )
    site = tmp_path / "site"
    built(site, *chain(), settings=Settings(mappings=[links]))
    assert built(site, topic(5, "5", "g 4"), update=True).summary.rules["mapping-breaks-skos"] == 2
    assert belmarc_ld.verify(site) == {}


def test_a_wide_change_is_made_on_everything(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(window, "_WIDEST", (3, 0, 3))
    built(tmp_path, *chain())
    built(tmp_path, topic(5, "5", "g 4"), update=True)
    assert ("Every heading is linked again" in caplog.text, belmarc_ld.verify(tmp_path)) == (
        True,
        {},
    )
