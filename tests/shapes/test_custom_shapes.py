import pytest

import belmarc_ld
from belmarc_ld.errors import ReleaseRefusedError, SettingsError
from belmarc_ld.mapping.rdf.turtle import HEADER
from belmarc_ld.publish import validation
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.custom import read_custom_shapes
from tests.needs import ROOT
from tests.rules.cataloguing import check, graph, record, written
from tests.running import command

PREFIXES = HEADER + "@prefix sh: <http://www.w3.org/ns/shacl#> .\n"
ON_CONCEPTS = "<x:shape> sh:targetClass skos:Concept ; %s ."
NEEDS_BROADER = ON_CONCEPTS % (
    'sh:property [ sh:path skos:broader ; sh:minCount 1 ; sh:message "Няма"@be, "None"@en ; %s ]'
)
SELECT = ON_CONCEPTS % 'sh:sparql [ sh:select """%s""" ]'
CHAIN = graph((1, "g", 2), (2, "g", 3), (3, "g", 4))


def shapes(folder, text):
    return str(written(folder, PREFIXES + text, "shapes.ttl"))


@pytest.mark.parametrize(
    ("severity", "code", "is_published"),
    [("Violation", "violation", False), ("Warning", "warning", True), ("Info", "info", True)],
)
def test_only_a_violation_refuses_a_release(severity, code, is_published, tmp_path):
    path = shapes(tmp_path, NEEDS_BROADER % f"sh:severity sh:{severity}")
    report = check(tmp_path, CHAIN, shapes=path, language="be")
    assert [(one.code, one.record) for one in report.findings] == [(f"shape-{code}", "BY-T-ar4")]
    assert report.findings[0].message.startswith("Т4 <")
    assert report.findings[0].message.endswith("<x:shape>. Няма")
    assert report.summary.conforms == is_published
    try:
        settings = Settings(shapes=path, workers=1)
        belmarc_ld.build(tmp_path / "records.txt", site=tmp_path / "site", settings=settings)
    except ReleaseRefusedError:
        assert not is_published
    else:
        assert is_published


@pytest.mark.parametrize(
    ("text", "whole", "numbers"),
    [
        (NEEDS_BROADER % "", False, [4]),
        (ON_CONCEPTS % "sh:class madsrdf:Topic", False, []),
        ("<x:s> sh:targetSubjectsOf madsrdf:elementValue ; sh:nodeKind sh:IRI .",
         False, [1, 2, 3, 4]),
        (ON_CONCEPTS % "sh:path skos:broader ; sh:class skos:Concept", True, []),
        (ON_CONCEPTS % "sh:path (skos:broader skos:broader) ; sh:minCount 1", True, [3, 4]),
        (ON_CONCEPTS % "sh:path [ sh:inversePath skos:broader ] ; sh:minCount 1", True, [1]),
        ("<x:s> sh:targetObjectsOf skos:broader ; sh:path skos:broader ; sh:minCount 1 .",
         True, [4]),
        (SELECT % 'SELECT $this { $this skos:broader+/skos:prefLabel "Т3"@be }', True, [1, 2]),
    ],
)  # fmt: skip
@pytest.mark.parametrize("size", [1, 500])
def test_chunks_never_change_a_result(text, whole, numbers, size, tmp_path, monkeypatch):
    monkeypatch.setattr(validation, "CHUNK", size)
    path = shapes(tmp_path, text)
    assert read_custom_shapes([path]).need_whole_store == whole
    found = check(tmp_path, CHAIN, shapes=path).findings
    assert [one.record for one in found] == [f"BY-T-ar{n}" for n in numbers]


def test_a_query_sees_language_tags_as_they_are_published(tmp_path):
    query = 'SELECT $this { $this skos:prefLabel ?label FILTER (lang(?label) = "be-Latn") }'
    report = check(tmp_path, record(1, "Hrodna"), shapes=shapes(tmp_path, SELECT % query))
    assert report.summary.rules["shape-violation"] == 1


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<x:s> sh:path .", f"line {len(PREFIXES.splitlines()) + 1}"),
        ("<x:a> a skos:Concept .", "no SHACL"),
        ("<x:s> sh:path skos:broader ; sh:minCount 1 .", "no shape has a target"),
        (ON_CONCEPTS % "sh:property [ sh:path skos:note ; sh:minCont 1 ]", "no sh:minCont"),
        (ON_CONCEPTS % 'sh:property [ sh:path skos:note ; sh:minCount "one" ]', "minCount"),
        (ON_CONCEPTS % 'sh:property [ sh:path skos:note ; sh:pattern "(" ]', "unusable shapes"),
        (ON_CONCEPTS % "sh:rule []", "sh:rule"),
        (SELECT % "SELECT $this { $this", "not valid SPARQL"),
        (SELECT % "SELECT $this { $this nowhere:p ?o }", "nowhere"),
        (SELECT % "SELECT $this { FILTER EXISTS { SERVICE SILENT<x:y> {} } }", "SERVICE"),
        (SELECT % "SELECT $this FROM <x:y> { $this ?p ?o }", "FROM"),
    ],
)
def test_broken_shapes_are_refused_before_any_record_is_read(text, said, tmp_path):
    settings = Settings(shapes=shapes(tmp_path, text))
    with pytest.raises(SettingsError, match=rf"^\S*shapes.ttl: .*{said}"):
        belmarc_ld.check(tmp_path / "no-such-records.txt", settings=settings)


def test_imports_are_not_followed(tmp_path):
    strict = written(tmp_path, PREFIXES + NEEDS_BROADER % "", "strict.ttl")
    text = f"<x:o> a owl:Ontology ; owl:imports <{strict.as_uri()}> . "
    path = shapes(tmp_path, text + ON_CONCEPTS % "sh:nodeKind sh:IRI")
    assert not check(tmp_path, CHAIN, shapes=path).findings


def test_the_command_says_in_one_line_what_is_wrong(tmp_path):
    path = shapes(tmp_path, ON_CONCEPTS % 'sh:path skos:note ; sh:minCount "one"')
    done = command("check", written(tmp_path, CHAIN), "--shapes", path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_the_example_in_the_docs_works_in_worker_processes(tmp_path, monkeypatch):
    monkeypatch.setattr(validation, "SAMPLE_SIZE", 20)  # the full sample costs pySHACL seconds
    page = (ROOT / "docs" / "checking.md").read_text("utf-8")
    path = written(tmp_path, page.partition("```turtle\n")[2].partition("```")[0], "shapes.ttl")
    fields = ["420 ##$aІншыя"], ["340 ##$aЗ 16 ст."]
    text = "".join(record(n, f"Род {n} (род)", *fields[n > 0], tag="220") for n in range(600))
    report = belmarc_ld.check(written(tmp_path, text), settings=Settings(shapes=path, workers=2))
    assert [(one.code, one.record) for one in report.findings] == [("shape-warning", "BY-T-ar0")]
