"""`link` against a second site of ours and against mocks, all on loopback."""

import json
import subprocess
from functools import cache
from textwrap import dedent
from urllib.parse import parse_qs, urlsplit

import pyoxigraph
import pytest
from click.testing import CliRunner

from belmarc_ld import InputError, Settings, SettingsError
from belmarc_ld.cli import main
from belmarc_ld.links.outside.http_client import HttpClient, HttpError
from belmarc_ld.links.outside.proposals import collecting as collecting
from belmarc_ld.links.outside.proposals.collecting import link_by_endpoint
from belmarc_ld.links.outside.proposals.reconciling import (
    TYPE_NAMES,
    link_by_reconciling,
    our_terms,
)
from belmarc_ld.records.progress import Progress
from belmarc_ld.store.site import Site
from benchmarks.linking import measure, served
from tests import needs
from tests.examples import AUTH, built, graph_of, record, topic
from tests.links.files import EX, WD, links_in, outside, person, rows_of, sssom
from tests.sparql.peers import Reply, mock

VIAF = "http://viaf.org/viaf/"
PROPERTY = "http://other.example/prop/id"
RECORDS = (
    person("1", "Лясун", "Ян Адамавіч", "1900-1980", "400 #1$aLasun$gJan"),
    person("2", "Бортнік", "Ганна", "1950-$cпаэтэса", f"033 ##$a{VIAF}22"),
    person("3", "Гай", "Алесь"),
    topic("4", "ЛЯСНАЯ ГАСПАДАРКА"),
    record("5", "215 ##$aКаменка"),
    record("6", "210 02$aТаварыства аматараў Палесся"),
    topic("7", "БОР"),
    record("old", "250 ##$aЛЕСАВОДСТВА", "835 ##$94", kind="dx"),
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ours")
    denial = sssom(folder, "own:7 exact ex:denied Not")
    built(folder / "site", *RECORDS, settings=Settings(mappings=[denial], workers=1))
    return folder / "site"


@pytest.fixture
def peer():
    with mock() as server:
        yield server


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.sssom.tsv"


def review(out):
    return out.with_name("out.review.sssom.tsv")


def as_json(value, status=200):
    return Reply(json.dumps(value).encode(), status, {"Content-Type": "application/json"})


def failing_once(reply, at):
    calls = []

    def wrapped(received):
        calls.append(received)
        return Reply(b"down", 500) if len(calls) == at else reply(received)

    return wrapped


# --endpoint


def endpoint(*statements, prop=PROPERTY):
    """Answers SPARQL from a store that has these subjects and values."""
    store = pyoxigraph.Store()
    turtle = "".join(f"<{item}> <{prop}> {value} ." for item, value in statements)
    store.load(turtle, pyoxigraph.RdfFormat.TURTLE)

    def reply(received):
        (query,) = parse_qs(urlsplit(received.path).query)["query"]
        return Reply(store.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON))

    return reply


def collect(site, peer, out, prop=PROPERTY, **options):
    release = Site(site).current()
    return link_by_endpoint(
        release, peer.url, prop, out, HttpClient("test"), progress=Progress(), **options
    )


@pytest.fixture
def small_pages(monkeypatch):
    monkeypatch.setattr(collecting, "PAGE_SIZE", 2)


STATEMENTS = (
    (WD + "Q1", '"1"'),
    (WD + "Q2", '"2"'),
    (WD + "Q3", '"2"'),
    (WD + "Q4", '"old"'),
    (WD + "Q5", '"5", "6"'),
    (WD + "Q6", '"99"'),
    (WD + "Q7", "<http://elsewhere.example/1>"),
    (WD + "Q8", f"<{AUTH}3>"),
    (EX + "denied", '"7"'),
)
SURE = {"1#entity owl:sameAs wd:Q1", "4 skos:exactMatch wd:Q4"}


def test_an_endpoints_ids_become_mappings_unless_they_are_in_doubt(site, peer, out, small_pages):
    peer.reply = endpoint(*STATEMENTS)
    assert collect(site, peer, out)[:3] == (9, 2, 6)
    assert links_in(out) == SURE
    doubts = {
        (row["object_id"], row["comment"].rpartition("; ")[2]) for row in rows_of(review(out))
    }
    assert doubts == {
        ("wd:Q2", "the heading has another match too"),
        ("wd:Q3", "the heading has another match too"),
        ("wd:Q5", "another of our headings matches it too"),
        ("wd:Q6", "no heading in use has this id"),
        ("wd:Q8", "that property may not mean the same thing"),
    }
    graph = graph_of(*RECORDS, settings=Settings(mappings=[out, review(out)], workers=1))
    assert outside(graph) == {"1#entity sameAs wd:Q1", "4 exact wd:Q4", f"2#entity sameAs {VIAF}22"}


def test_a_mapping_property_is_turned_round(site, peer, out):
    broad = "http://www.w3.org/2004/02/skos/core#broadMatch"
    peer.reply = endpoint((EX + "a", f"<{AUTH}4>"), (EX + "b", f"<{AUTH}4>"), prop=broad)
    collect(site, peer, out, broad)
    assert links_in(out) == {"4 skos:narrowMatch ex:a", "4 skos:narrowMatch ex:b"}


def test_collecting_resumes_where_it_stopped(site, peer, out, small_pages):
    peer.reply = failing_once(endpoint(*STATEMENTS), at=4)
    with pytest.raises(HttpError):
        collect(site, peer, out)
    assert not out.exists()
    with pytest.raises(SettingsError, match="unfinished run with other arguments"):
        collect(site, peer, out, PROPERTY + "2")
    collect(site, peer, out)
    assert len(peer.received) == 4 + 5  # the count, the last three pages and the empty one
    assert links_in(out) == SURE
    assert {path.name for path in out.parent.iterdir()} == {out.name, review(out).name}


def test_an_endpoint_that_cannot_be_paged_is_an_error(site, peer, out):
    row = {"item": {"type": "uri", "value": WD + "Q1"}, "value": {"type": "literal", "value": "1"}}
    for answer, said in (
        ({"results": {"bindings": [row]}}, "sent the same rows again"),
        ({"results": {"bindings": [{}]}}, "rows without"),
        ([], "did not answer with SPARQL results"),
    ):
        peer.reply = as_json(answer)
        with pytest.raises(InputError, match=said):
            collect(site, peer, out, restart=True)
    counted = as_json({"results": {"bindings": [{"count": {"value": "3"}}]}})
    peer.reply = lambda received: counted if "COUNT" in received.path else endpoint()(received)
    with pytest.raises(InputError, match="counts 3 links but sent 0"):
        collect(site, peer, out, restart=True)


def test_the_command_says_who_it_is_and_waits_when_asked(site, peer, out):
    answer, busy = endpoint(*STATEMENTS), Reply(b"", 429, {"Retry-After": "0"})
    peer.reply = lambda received: busy if len(peer.received) == 2 else answer(received)
    arguments = ["link", "--site", site, "-o", out, "--pause", "0", "--endpoint", peer.url]
    assert CliRunner().invoke(main, map(str, arguments)).exit_code == 2
    more = ["--property", PROPERTY, "--contact", "staff@example.org"]
    result = CliRunner().invoke(main, map(str, arguments + more))
    assert (result.exit_code, links_in(out)) == (0, SURE)
    assert "Sure links: 2" in result.stderr
    assert all("staff@example.org" in one.headers["User-Agent"] for one in peer.received)


# --reconcile

TYPES = [{"id": "P", "name": "Person"}, {"id": "L", "name": "Place"}]
TYPES += [{"id": "O", "name": "Organization"}, {"id": "T", "name": "Topic"}]


def service(answers, facts=None, largest=99, **manifest):
    """A reconciliation service. `answers` has candidates by query, and `facts` cells by id."""
    proposed = [{"id": "b", "name": "Date of birth"}, {"id": "v", "name": "VIAF ID"}]
    proposed.append({"id": "n", "name": "Variant name"})

    def reply(received):
        if "queries" in received.form:
            queries = json.loads(received.form["queries"][0])
            results = {k: {"result": answers.get(q.get("query"), [])} for k, q in queries.items()}
            return as_json(results, 200 if len(queries) <= largest else 413)
        if "extend" in received.form:
            return as_json({"rows": facts or {}})
        if "/properties" in received.path:
            return as_json({"properties": proposed})
        extend = {"propose_properties": {"service_path": "/properties"}}
        return as_json({"identifierSpace": EX, "defaultTypes": TYPES, "extend": extend} | manifest)

    return reply


def candidate(identifier, name, kind="P", match=False):
    return {"id": identifier, "name": name, "type": [{"id": kind}], "score": 90, "match": match}


def reconcile(site, peer, out, **options):
    return link_by_reconciling(Site(site).current(), peer.url, out, HttpClient("test"), **options)


def queries_sent(peer):
    batches = [one.form["queries"][0] for one in peer.received if "queries" in one.form]
    return [query for batch in batches for query in json.loads(batch).values()]


JAN, HANNA, BODY = "Лясун, Ян Адамавіч", "Бортнік, Ганна", "Таварыства аматараў Палесся"
FORESTRY, LIFE = "ЛЯСНАЯ ГАСПАДАРКА", " (1900-1980)"
BORN_1950, SAME_ID = {"b": [{"date": "1950-03-04T00:00:00Z"}]}, {"v": [{"str": "22"}]}
JANS = {"b": [{"date": "1900-01-01T00:00:00Z"}]}
# The query, its candidates, the facts of the candidate "a", and whether that one is sure.
VERDICTS = {
    "name and both years": (JAN, [("Ян Адамавіч Лясун" + LIFE,)], {}, True),
    "initials and both years": (JAN, [("Лясун, Я. А., 1900-1980",)], {}, True),
    "initials in another order": (JAN, [("Лясун, А. Я." + LIFE, "P", True)], {}, False),
    "forenames in another order": (JAN, [("Адамавіч Ян Лясун" + LIFE,)], {}, False),
    "other initials": (JAN, [("Лясун, Я. Б." + LIFE, "P", True)], {}, False),
    "a variant and both years": ("Lasun, Jan", [("Jan Lasun" + LIFE,)], {}, True),
    "another spelling": (JAN, [("Лесун, Ян Адамович" + LIFE,)], {"n": [{"str": JAN}]}, True),
    "a pseudonym": (JAN, [("Вецер, Ян" + LIFE, "P", True)], {"n": [{"str": JAN}]}, False),
    "initials and one year": (JAN, [("Лясун, Я. (1900-)", "P", True)], {}, False),
    "another year": (JAN, [(JAN + " (1900-1981)", "P", True)], {}, False),
    "another type": (JAN, [(JAN + LIFE, "O", True)], {}, False),
    "a name that belies its facts": (JAN, [(JAN + " (1800-1880)", "P", True)], JANS, False),
    "born after the death": (HANNA, [("Anna B. (-1900)",)], SAME_ID, False),
    "two with the same years": (JAN, [(JAN + LIFE, "P", True), (JAN + LIFE,)], {}, False),
    "a namesake of another age": (JAN, [(JAN + LIFE,), (JAN + " (1800-1880)",)], {}, True),
    "the service means another": (JAN, [(JAN + LIFE,), (JAN, "P", True)], {}, False),
    "one year and the verdict": (HANNA, [(HANNA, "P", True)], BORN_1950, True),
    "one year and another calling": (HANNA, [(HANNA + " (хірург)", "P", True)], BORN_1950, False),
    "one year alone": (HANNA, [(HANNA,)], BORN_1950, False),
    "an id under another name": (HANNA, [("Anna B.",)], SAME_ID, True),
    "an id alone finds it": (None, [("Anna B.",)], SAME_ID, True),
    "an id against a year": (HANNA, [(HANNA + " (1851-)",)], SAME_ID, False),
    "another id": (HANNA, [(HANNA, "P", True)], BORN_1950 | {"v": [{"str": "23"}]}, False),
    "a name alone": ("Гай, Алесь", [("Гай, Алесь", "P", True)], {}, False),
    "a term": (FORESTRY, [("Лясная гаспадарка", "T", True)], {}, True),
    "a term without the verdict": (FORESTRY, [(FORESTRY, "T")], {}, False),
    "a term of no known type": (FORESTRY, [(FORESTRY, "X", True)], {}, False),
    "one word": ("БОР", [("БОР", "T", True)], {}, False),
    "a short place name": ("Каменка", [("Каменка", "L", True)], {}, False),
    "a long name": (BODY, [(BODY, "O", True)], {}, True),
    "a name with a qualifier": (BODY, [(BODY + " (Вільня)", "O", True)], {}, False),
}


@pytest.mark.parametrize(("query", "found", "facts", "sure"), VERDICTS.values(), ids=VERDICTS)
def test_what_is_sure(site, peer, out, query, found, facts, sure):
    candidates = [candidate(name, *rest) for name, rest in zip("ab", found, strict=False)]
    peer.reply = service({query: candidates}, {"a": facts})
    reconcile(site, peer, out)
    assert [row["object_id"] for row in rows_of(out)] == ["ex:a"] * sure
    assert ("ex:a" in [row["object_id"] for row in rows_of(review(out))]) != sure


NAMESAKES = {
    "210 02$aСярэдняя школа № 1": False,
    "210 02$aСярэдняя школа № 1547": False,
    "210 02$aЦэнтральная раённая бібліятэка": False,
    "210 02$aЦЭНТРАЛЬНАЯ ГАРАДСКАЯ БІБЛІЯТЭКА": False,
    "210 02$aЦэнтральная бібліятэка$cЛіда": True,
    "210 02$aЗ’езд лесаводаў 1925 года": True,
    "215 ##$aСлабада (вёска)": False,
    "215 ##$aНовы Двор, вёска": False,
    "215 ##$aНовы Двор, вёска (Пінскі раён)": True,
    "220 ##$aІвановы$cсям’я": False,
    "250 ##$aМова C++": False,  # the service has C#
}


def test_a_name_that_many_things_have_is_not_sure(tmp_path, peer, out):
    built(tmp_path / "site", *(record(str(n), field) for n, field in enumerate(NAMESAKES)))

    class Echo(dict):
        def get(self, query, _):
            found = candidate(query.encode().hex(), query.replace("++", "#"), match=True)
            return [found | {"type": [*TYPES, {"id": "Family"}]}]

    peer.reply = service(Echo())
    assert reconcile(tmp_path / "site", peer, out).for_review == 8
    sure = {int(row["subject_id"]) for row in rows_of(out)}
    assert {field: n in sure for n, field in enumerate(NAMESAKES)} == NAMESAKES


@pytest.fixture(scope="module")
def site_with(tmp_path_factory):
    """Builds a site of one heading, once for each."""

    @cache
    def build(field):
        folder = tmp_path_factory.mktemp("one") / "site"
        built(folder, record("1", field))
        return folder

    return build


@pytest.mark.parametrize(
    ("field", "name", "born", "sure"),
    [
        ("250 ##$aВітамін B", "Вітамін В", "", False),
        ("250 ##$aВітамін В", "Вітамін B", "", False),
        ("250 ##$aВітамін B", "вітамін b", "", True),
        ("250 ##$aЛес i поле", "Лес і поле", "", True),
        ("200 #1$aГай$gЯн$fкаля 1600—1683", "Гай, Ян (1660-1683)", "", False),
        ("200 #1$aГай$gЯн$fкаля 1600—1683", "Гай, Ян (1603-1683)", "", True),
        ("200 #1$aГай$gЯн$f7 ліпеня 1882—", "Гай, Ян", "1882-11-03", False),
        ("200 #1$aГай$gЯн$f7 ліпеня 1882—", "Гай, Ян", "1882-06-25", True),  # Old Style
        ("200 #1$aГай$gЯн$f7 ліпеня 1882—", "Гай, Ян", "1882-01-01", True),  # a bare year
    ],
)
def test_a_letter_or_a_date_that_differs_is_not_sure(site_with, peer, out, field, name, born, sure):
    class Always(dict):
        def get(self, *_):
            return [candidate("a", name, "P" if "Гай" in name else "T", match=True)]

    peer.reply = service(Always(), {"a": {"b": [{"date": born}] if born else []}})
    reconcile(site_with(field), peer, out)
    assert (len(rows_of(out)), len(rows_of(review(out)))) == (sure, not sure)


def test_links_that_a_run_would_not_find_again_are_not_written_over(site, tmp_path, peer, out):
    peer.reply = service({JAN: [candidate("a", JAN + LIFE)]})
    reconcile(site, peer, out, schemes=["persons"])
    with pytest.raises(SettingsError, match="another source or scheme"):
        reconcile(site, peer, out, schemes=["places"])
    assert links_in(out) == {"1 skos:exactMatch ex:a"}
    assert {path.name for path in tmp_path.iterdir()} == {out.name, review(out).name}
    for kept in (sssom(tmp_path, "own:1 exact ex:b"), review(out)):
        before = kept.read_bytes()
        with pytest.raises(SettingsError, match="not a file of sure links"):
            collect(site, peer, kept, restart=True)
        assert kept.read_bytes() == before
    assert reconcile(site, peer, out, schemes=["places"], restart=True).sure == 0


def test_queries_have_the_services_own_types_and_properties(site, peer, out):
    peer.reply = service({}, largest=2)
    reconcile(site, peer, out, schemes=["persons"], aliases={"deathDate": "d"})
    by_name = {query.get("query"): query for query in queries_sent(peer)}
    assert set(by_name) == {JAN, HANNA, "Гай, Алесь", "Lasun, Jan", None}
    assert by_name[JAN]["type"] == "P"
    assert by_name[JAN]["properties"] == [{"pid": "b", "v": "1900"}, {"pid": "d", "v": "1980"}]
    assert {"pid": "v", "v": "22"} in by_name[HANNA]["properties"]


@pytest.mark.parametrize(
    ("manifest", "refused"),
    [({}, lambda query: "query" not in query), ({"extend": None}, lambda q: "properties" in q)],
)
def test_a_service_is_not_asked_again_what_it_refuses(site, peer, out, manifest, refused):
    reply = service({JAN: [candidate("a", JAN + LIFE)]}, **manifest)

    def strict(received):
        queries = json.loads(received.form.get("queries", ["{}"])[0]).values()
        return Reply(b"no", 400) if any(map(refused, queries)) else reply(received)

    peer.reply = strict
    reconcile(site, peer, out)
    assert any(map(refused, queries_sent(peer)))
    assert links_in(out) == {"1 skos:exactMatch ex:a"}


def test_a_manifest_may_have_a_broken_address_for_its_properties(site, peer, out):
    proposer = {"service_url": "http://[", "service_path": "/properties"}
    peer.reply = service({}, extend={"propose_properties": proposer})
    reconcile(site, peer, out)
    sent = {query.get("query"): query for query in queries_sent(peer)}
    assert sent[JAN]["properties"] == [{"pid": "b", "v": "1900"}]


def test_wikidata_is_asked_in_its_own_terms(site, peer, out):
    peer.reply = service({JAN: [candidate("Q1", JAN + LIFE, "Q5")]}, identifierSpace=WD)
    reconcile(site, peer, out)
    sent = {query.get("query"): query for query in queries_sent(peer)}
    assert [sent[name]["type"] for name in (JAN, BODY, "Каменка")] == ["Q5", "Q43229", "Q2221906"]
    assert [one["pid"] for one in sent[JAN]["properties"]] == ["P569", "P570"]
    assert sent[HANNA]["properties"][-1] == {"pid": "P214", "v": "22"}
    assert links_in(out) == {"1#entity owl:sameAs wd:Q1"}


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("/people/person", "PersonalName"),
        ("https://d-nb.info/standards/elementset/gnd#Family", "FamilyName"),
        ("CorporateBody", "CorporateName"),
        ("ConferenceOrEvent", "ConferenceName"),
        ("PlaceOrGeographicName", "Geographic"),
        ("madsrdf:HierarchicalGeographic", "HierarchicalGeographic"),
        ("Trademark", "Name"),
        ("Work", "Title NameTitle"),
        ("SubjectHeading", "Topic"),
        ("Genre", "GenreForm"),
        ("Complex subject", "ComplexSubject"),
        ("Film", ""),
    ],
)
def test_types_of_other_services(theirs, ours):
    assert our_terms(TYPE_NAMES, theirs, "") == set(ours.split())


def test_a_review_has_the_evidence_and_keeps_its_decisions(site, peer, out):
    many = [candidate(f"{n}/name", "Гай, Алесь") for n in range(5)]
    answers = {"Каменка": [candidate("a", "=Каменка # 1", "L", True)], "Гай, Алесь": many}
    peer.reply = service(answers | {"БОР": [candidate("denied", "БОР", "T")]})
    reconcile(site, peer, out)
    *namesakes, row = rows_of(review(out))
    assert [one["object_id"] for one in namesakes] == ["ex:0/name", "ex:1/name", "ex:2/name"]
    assert review(out).read_text().count("other.example") == 2  # and not a prefix for each row
    assert (row["subject_label"], row["object_label"]) == ("Каменка", "'=Каменка # 1")
    assert "the types agree; the service says a match with score 90" in row["comment"]

    def published_links():
        settings = Settings(mappings=[out, review(out)], workers=1)
        return {link for link in outside(graph_of(*RECORDS, settings=settings)) if "ex:" in link}

    assert published_links() == set()
    review(out).write_text(review(out).read_text().replace("# 1\t\t", "# 1\tyes\t"))
    assert reconcile(site, peer, out).decided == 1
    assert (published_links(), len(rows_of(review(out)))) == ({"5 exact ex:a"}, 4)


def test_reconciling_resumes_where_it_stopped(site, peer, out):
    answers = {JAN: [candidate("a", JAN + LIFE)], BODY: [candidate("b", BODY, "O", True)]}
    reply = service(answers, batchSize=2)
    peer.reply = lambda r: Reply(b"", 500) if BODY in str(r.form) else reply(r)
    with pytest.raises(HttpError):
        reconcile(site, peer, out)
    peer.reply, peer.received = reply, []
    assert reconcile(site, peer, out).asked == 7
    assert {query["query"] for query in queries_sent(peer)} == {"Каменка", BODY, "БОР"}
    assert links_in(out) == {"1 skos:exactMatch ex:a", "6 skos:exactMatch ex:b"}


def test_what_is_no_reconciliation_service_is_an_error(site, peer, out):
    for reply, said in (
        (Reply(b"<html>"), "did not answer with a JSON object"),
        (as_json({"name": "x"}), "is not a reconciliation service"),
        (as_json({"identifierSpace": EX}), "left a query without a result"),
    ):
        peer.reply = reply
        with pytest.raises(InputError, match=said):
            reconcile(site, peer, out)


def test_a_second_site_of_ours_links_back(site, tmp_path, out):
    theirs = (
        person("a", "Лясун", "Ян", "1900-1980"),
        person("b", "Bortnik", "Hanna", "", f"033 ##$a{VIAF}22"),
        topic("c", "Бор"),
    )
    mappings = sssom(tmp_path, f"http://far.example/auth/c exact {AUTH}7")
    settings = Settings(mappings=[mappings], workers=1)
    built(tmp_path / "far", *theirs, base="http://far.example/", settings=settings)
    release, far = Site(site).current(), "skos:exactMatch http://far.example/auth/"
    with served(tmp_path / "far") as url:
        link_by_reconciling(release, url + "reconcile", out, HttpClient("test"))
        assert links_in(out) == {f"1 {far}a", f"2 {far}b", f"7 {far}c"}
        exact = "http://www.w3.org/2004/02/skos/core#exactMatch"
        link_by_endpoint(
            release,
            url + "sparql",
            exact,
            out,
            HttpClient("test"),
            progress=Progress(),
            restart=True,
        )
        assert links_in(out) == {f"7 {far}c"}


def test_no_sure_match_is_wrong_in_a_real_file(tmp_path):
    counts = measure(needs.shared("data/idref/sample-859.xml"), tmp_path)["all"]
    assert counts["wrong"] == 0
    assert counts["right"] > counts["pairs"] / 3
    assert counts["right"] + counts["review"] > counts["pairs"] * 0.9


def test_the_sssom_package_reads_what_we_write(site, peer, out):
    python = needs.installed("sssom/bin/sssom").with_name("python")
    answers = {
        JAN: [candidate(WD + "Q1", JAN + LIFE)],
        "БОР": [candidate("a/b", 'Бор "1" #2', "T")],
    }
    peer.reply = service(answers)
    reconcile(site, peer, out)
    # Its strict mode has a test the wrong way round, and refuses all regular metadata (0.4.21).
    script = dedent("""
        import sys
        from sssom.parsers import parse_sssom_table
        from sssom.validators import validate
        for table in map(parse_sssom_table, sys.argv[1:]):
            validate(table, fail_on_error=True)
            print(*table.df.object_label, sep="|")
    """)
    command = [python, "-X", "utf8", "-c", script, out, review(out)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.stdout.splitlines() == [JAN + LIFE, 'Бор "1" #2'], done.stderr
