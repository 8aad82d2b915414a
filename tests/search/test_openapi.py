import json
import re
import subprocess
import sys

from jsonschema import Draft202012Validator

from belmarc_ld.search.ranking import LAST_OFFSET
from belmarc_ld.search.searching import LARGEST_PAGE
from belmarc_ld.server.search.routes import PAGE, SUGGESTIONS
from tests.needs import ROOT
from tests.search.synthetic import BASE

# Pages, RDF, files and redirects, and then the protocols that have descriptions of their own.
LEFT_OUT = (
    *("pages.", "dataset.robots", "dataset.sitemap", "dataset.home", "dataset.dataset_"),
    *("downloads.without_slash", "downloads.latest", "downloads.of_release", "changes.triples"),
    *("reconciliation.preview", "history.", "changes.update", "resources.json_ld_context"),
    *("sparql.", "oai.", "skosmos.", "metrics", "face.", "resources.dereference"),
)


def test_schemathesis_finds_the_description_true(demo_server, tmp_path):
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,"
        "response_headers_conformance,response_schema_conformance,negative_data_rejection"
    )
    (tmp_path / "schemathesis.toml").write_text(
        "max-redirects = 0\n"  # a redirect is itself an answer to check
    )
    run = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", demo_server.url + "openapi.json"),
            *("--url", demo_server.url, "--checks", checks, "--seed", "1"),
            *("--phases", "examples,coverage,fuzzing", "--max-examples", "10"),
            *("--generation-database", "none", "--no-shrink", "--suppress-health-check", "all"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_server_address_has_the_prefix(demo):
    assert demo.get(BASE + "openapi.json").json["servers"] == [{"url": BASE.rstrip("/")}]
    proxied = demo.get("/openapi.json", headers={"X-Forwarded-Prefix": "/a/b"})
    assert proxied.json["servers"] == [{"url": "http://localhost/a/b"}]


def test_answers_that_random_requests_do_not_reach_fit_their_schemas(demo):
    components = demo.get("/openapi.json").json["components"]
    extend = {
        "ids": ["BY-DEMO-ar47"],
        "properties": demo.get("/reconcile/properties").json["properties"],
    }
    for name, address in (
        ("Dumps", "/dumps/"),
        ("Results", "/label/замкі"),
        ("Candidates", '/reconcile?queries={"q":{"query":"Minsk"}}'),
        ("Extension", f"/reconcile?extend={json.dumps(extend)}"),
        *(("Document", f"/doc/BY-DEMO-ar{number}.jsonld") for number in range(1, 91)),
    ):
        schema = {"$ref": f"#/components/schemas/{name}", "components": components}
        answer = demo.get(address, headers={"Accept": "application/json"})
        Draft202012Validator(schema).validate(answer.json)


def test_every_described_operation_is_a_route_with_the_same_methods(demo):
    routes = demo.application.url_map.bind("")
    for path, operations in demo.get("/openapi.json").json["paths"].items():
        methods = set(routes.allowed_methods(re.sub(r"{\w+}", "1", path))) - {"HEAD", "OPTIONS"}
        assert (path, methods) == (path, set(map(str.upper, operations)))


def test_every_route_is_described_or_known_to_be_left_out(demo):
    routes = demo.application.url_map.bind("")
    paths = demo.get("/openapi.json").json["paths"]
    described = {routes.match(re.sub(r"{\w+}", "1", path))[0] for path in paths}
    others = set(demo.application.view_functions) - described
    assert {name for name in others if not name.startswith(LEFT_OUT)} == set()
    assert {name for name in described if name.startswith(LEFT_OUT)} == set()


def test_the_described_defaults_and_limits_are_those_of_the_routes(demo):
    document = demo.get("/openapi.json").json
    for path, default in (("/search", PAGE), ("/suggest", SUGGESTIONS)):
        limit = document["paths"][path]["get"]["parameters"][-1]
        assert limit["schema"]["default"] == default
        assert limit["description"] == f"{LARGEST_PAGE} are given at most."
    for name in ("offset", "cursor"):
        assert document["components"]["parameters"][name]["schema"]["maximum"] == LAST_OFFSET


def test_the_examples_find_a_heading_of_the_release(demo):
    components = demo.get("/openapi.json").json["components"]
    label, identifier = (components["parameters"][name]["example"] for name in ("q", "id"))
    assert label in demo.get(f"/doc/{identifier}.jsonld").json["prefLabel"].values()
    [queries] = components["schemas"]["QueryBatch"]["examples"]
    assert demo.post("/reconcile", data={"queries": queries}).json["q0"]["result"]


def test_every_finding_route_is_documented(demo):
    manual = (ROOT / "docs/finding.md").read_text(encoding="utf-8")
    routes = [
        re.sub(r"<\w+:(\w+)>", r"{\1}", rule.rule)
        for rule in demo.application.url_map.iter_rules()
        if rule.endpoint.partition(".")[0] in ("search", "reconciliation", "openapi")
    ]
    assert [route for route in routes if f"`{route[1:]}" not in manual] == []
    proposed = demo.get("/reconcile/properties").json["properties"]
    assert [one["id"] for one in proposed if f"`{one['id']}`" not in manual] == []
