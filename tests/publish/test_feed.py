"""A mirror that follows the feed, as the Entity Metadata Management API 1.0 describes one."""

import gzip
import random

import pyoxigraph
import pytest

import belmarc_ld
from belmarc_ld import Settings
from tests.examples import BASE, built, dumped, record, topic

CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]
CODES = tuple(BASE + space for space in ("scheme", "class", "code"))


class Mirror:
    def __init__(self, site):
        self.client = belmarc_ld.create_app(site).test_client()
        self.pages = {}
        self.patches = set()
        self.triples = set()  # by the files of added and removed triples
        self.headings = {}  # by dereferencing what the activities name

    def get(self, uri):
        answer = self.client.get(uri.removeprefix(BASE[:-1]))
        assert answer.status_code == 200, uri
        return answer

    def follow(self):
        entry = self.get(BASE + "changes").json
        assert (entry["@context"], entry["type"]) == (CONTEXT, "OrderedCollection")
        link, activities, news = entry["first"], [], []
        while link:
            page = self.get(link["id"]).json
            assert (page["type"], page["partOf"]["id"]) == ("OrderedCollectionPage", entry["id"])
            link = page.pop("next", None)
            activities += page["orderedItems"]
            if page["id"] not in self.pages:
                news += page["orderedItems"]
                self.apply(page)
            assert self.pages.setdefault(page["id"], page) == page
        assert (page["id"], len(activities)) == (entry["last"]["id"], entry["totalItems"])
        times = [activity["published"] for activity in activities]
        assert times == sorted(times)
        firsts = {one["object"]["id"]: one["type"] for one in reversed(activities)}
        assert {kind for uri, kind in firsts.items() if "/auth/" in uri} <= {"Add", "Create"}
        return {
            (one["type"], one["object"]["id"].removeprefix(BASE))
            for one in news
            if not one["object"]["id"].startswith(CODES)
        }

    def apply(self, page):
        files = {link["name"]: link["href"] for link in page["attachment"]}
        if files["added"] not in self.patches:
            self.patches.add(files["added"])
            added, removed = (
                set(gzip.decompress(self.get(files[name]).data).splitlines())
                for name in ("added", "removed")
            )
            for comment in [line for line in removed if line.startswith(b"# drop <")]:
                removed = removed - {comment} | owned(comment[8:-1], self.triples)
            self.triples -= removed & added
            assert removed - added <= self.triples
            assert not added & self.triples
            self.triples = self.triples - removed | added
        for activity in page["orderedItems"]:
            uri = activity["object"]["id"]
            if activity["object"]["type"].endswith(("Concept", "Variant")) and "/auth/" in uri:
                self.headings[uri] = about(
                    uri, self.get(uri.replace("/auth/", "/doc/") + ".nt").data
                )


def owned(uri, lines):
    """The triples of a URI, of its fragments, and of the blank nodes that those lead to."""
    found, starts = set(), (b"<%s>" % uri, b"<%s#" % uri)
    while more := {line for line in lines - found if line.startswith(starts)}:
        found |= more
        starts = tuple(line.split()[-2] + b" " for line in more if line.split()[-2][:2] == b"_:")
    return found


def about(uri, ntriples):
    quads = pyoxigraph.parse(ntriples, pyoxigraph.RdfFormat.N_TRIPLES)
    return {quad for quad in quads if quad.subject.value.partition("#")[0] == uri}


def random_record(chance, identifier):
    fields = [f"250 ##$aТЭМА {chance.randrange(3)}"]
    fields += [f"450 ##$aформа {n}" for n in chance.sample(range(3), chance.randrange(3))]
    fields += [
        f"550 ##$3{chance.randrange(14)}$5{chance.choice('ghwac')}$aМЭТА"
        for _ in range(chance.randrange(3))
    ]
    fields += [f"686 ##$a0{chance.randrange(3)}$2rugasnti", f"835 ##$9{chance.randrange(14)}"]
    return record(identifier, *fields, kind=chance.choice(["nx"] * 5 + ["dx", "ny"]))


@pytest.mark.parametrize("seed", range(3))
def test_a_mirror_ends_with_the_graph_of_the_latest_dump(tmp_path, seed):
    chance = random.Random(seed)
    mirror = None
    for step in ["build", "update", "build", "rollback", "update", "build", "update"]:
        records = [random_record(chance, n) for n in chance.sample(range(12), 7)]
        if step == "rollback":
            belmarc_ld.rollback(tmp_path)
        else:
            built(tmp_path, *records, update=step == "update", force=True)
        mirror = mirror or Mirror(tmp_path)
        if chance.random() < 0.6:  # some nights it does not call
            mirror.follow()
    mirror.follow()
    latest = dumped(tmp_path)
    assert mirror.triples == set(latest.splitlines())
    assert len(mirror.headings) == latest.count(b"/terms/identifier>")
    assert all(quads == about(uri, latest) for uri, quads in mirror.headings.items())


def test_activities_come_from_comparing_triples(tmp_path):
    forest = record("1", "250 ##$aЛЕС", "450 ##$aбор", "450 ##$aгай")
    built(tmp_path, forest, topic("2", "ЛУГ"), topic("3", "ПОЛЕ"))
    mirror = Mirror(tmp_path)
    assert mirror.follow() == {("Add", f"auth/{n}") for n in "123"}

    reordered = record("1", "250 ##$aЛЕС", "450 ##$aгай", "450 ##$aбор", "830 ##$aслужбовае")
    built(tmp_path, reordered, topic("2", "ЛУГ"), topic("4", "ПОПЛАЎ", "g 2"))
    assert mirror.follow() == {("Update", "auth/2"), ("Deprecate", "auth/3"), ("Create", "auth/4")}

    built(tmp_path, forest, update=True)
    assert mirror.follow() == set()


def test_a_large_release_is_paged(tmp_path):
    built(tmp_path, *(topic(n, f"ТЭМА {n}") for n in range(501)))
    client = belmarc_ld.create_app(tmp_path).test_client()
    first, second = (client.get(f"/changes/{n}").json for n in (1, 2))
    assert (first["next"]["id"], second["prev"]["id"]) == (second["id"], first["id"])
    assert len(first["orderedItems"] + second["orderedItems"]) == 501 + 1  # and their scheme
    assert client.get("/changes/3").status_code == 404


def test_a_change_to_no_heading_is_an_update_of_its_class(tmp_path):
    classed = record("1", "250 ##$aЛЕС", "686 ##$a68$2rugasnti")
    built(tmp_path, classed)
    mirror = Mirror(tmp_path)
    mirror.follow()
    (captions := tmp_path / "grnti.csv").write_text("68,Сельское хозяйство", "utf-8")
    built(tmp_path, classed, settings=Settings(grnti_captions=captions))
    assert mirror.follow() == set()
    [activity] = mirror.get(BASE + "changes/2").json["orderedItems"]
    assert (activity["type"], activity["object"]["id"]) == ("Update", BASE + "class/rugasnti/68")
    assert mirror.triples == set(dumped(tmp_path).splitlines())
