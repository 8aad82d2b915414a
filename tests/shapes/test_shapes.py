import re
from pathlib import Path
from random import Random

import pyshacl
import pytest
from rdflib import RDF, SH, BNode, Graph

import belmarc_ld
from belmarc_ld.mapping.model import Relation
from belmarc_ld.publish import validation
from belmarc_ld.publish.run import open_run
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.engines import SHAPES, built_in_shapes, validate
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.resources import path_ranges, resources
from tests.needs import shared
from tests.rules.cataloguing import check, graph, link, record, written

DEMO = Path(belmarc_ld.__file__).parent / "demo" / "records.txt"
ENGINES = ("fast", "pyshacl")
PARTS = 'madsrdf:elementList ( [ madsrdf:elementValue "a" ] )'
AUTHORITY = f"""<x:a> a madsrdf:Authority, madsrdf:Topic ; dct:identifier "a" ; {PARTS} ;
    madsrdf:authoritativeLabel "a"@be ; madsrdf:isMemberOfMADSScheme <x:s>"""
DEPRECATED = """<x:a> a madsrdf:DeprecatedAuthority, madsrdf:Topic ; dct:identifier "a" ;
    madsrdf:deprecatedLabel "a"@be"""
UP = "<x:a> skos:broader <x:b> . <x:c> skos:narrower <x:b> . <x:d> skos:broader <x:b> ."
MADS_UP = UP.replace("skos:broader", "madsrdf:hasBroaderAuthority").replace(
    "skos:narrower", "madsrdf:hasNarrowerAuthority"
)

# A graph with a gap, what breaks the shape there, and what nearly does.
CASES = {
    "skos-scheme-is-concept": ("<x:a> a skos:ConceptScheme, %s", "skos:Concept", "<x:List>"),
    "skos-label-not-text": ("<x:a> skos:altLabel %s", "1", '"1", "a"@be'),
    "skos-preferred-label-reused": (
        '<x:a> skos:prefLabel "a \\"b\\""@be ; skos:hiddenLabel "a \\"b\\""@%s', "be", "ru"),
    "skos-hidden-label-shown": ('<x:a> skos:altLabel "a"@be ; skos:hiddenLabel "a"@%s', "be", "ru"),
    "skos-two-preferred-labels": ('<x:a> skos:prefLabel "a"@be, "b"@%s', "be", "be-Latn"),
    "skos-related-to-broader": (UP + " <x:a> skos:related %s", "<x:c>", "<x:d>"),
    "skos-related-to-narrower": (UP + " %s skos:relatedMatch <x:a>", "<x:c>", "<x:d>"),
    "skos-collection-is-concept": (
        "<x:a> a skos:OrderedCollection, %s", "skos:ConceptScheme", "skos:Collection"),
    "skos-exact-match-clash": (
        "<x:a> skos:exactMatch <x:b> . <x:c> skos:exactMatch <x:b> . <x:a> skos:broadMatch %s",
        "<x:c>", "<x:d>"),
    "mads-class-clash": (AUTHORITY + " ; a %s", "madsrdf:MADSScheme", "skos:Concept"),
    "mads-heading-type": (AUTHORITY + " ; a %s", "madsrdf:ComplexSubject", "skos:Concept"),
    "mads-authoritative-label": (AUTHORITY + ' ; madsrdf:authoritativeLabel "b"@%s', "be", "ru"),
    "mads-identifier": (AUTHORITY + " ; dct:identifier %s", '"b"', '"a"'),
    "mads-scheme": (AUTHORITY.replace("<x:s>", "%s"), '"s"', "<x:s>"),
    "mads-parts": (AUTHORITY.replace(PARTS, "%s"), 'rdfs:label "a"', PARTS),
    "mads-element": (
        AUTHORITY.replace('"a" ] )', '"a" ] [ %s "b" ] )'), "rdfs:label", "madsrdf:elementValue"),
    "mads-component": (
        '<x:a> madsrdf:componentList ( [ rdfs:label "a" ; %s ] )', "a madsrdf:Topic", PARTS),
    "mads-variant": (
        '<x:a> madsrdf:hasAcronymVariant <x:v> . <x:v> madsrdf:variantLabel "v" ; a %s',
        "madsrdf:Topic", "madsrdf:Variant"),
    "mads-variant-label": ('<x:v> a madsrdf:Variant ; %s "v"', "rdfs:label", "madsrdf:hiddenLabel"),
    "mads-deprecated-label": (DEPRECATED + ' ; rdfs:label "b"@%s', "be", "ru"),
    "mads-link-from-non-authority": (
        DEPRECATED + " ; madsrdf:%s <x:b>", "hasBroaderAuthority", "useInstead"),
    "mads-related-to-broader": (
        MADS_UP + " <x:a> madsrdf:hasReciprocalAuthority %s", "<x:c>", "<x:d>"),
    "mads-relationship": (
        "<x:l> a dcat:Relationship ; dct:relation <x:a>, %s", "<x:b>", "<x:a>"),
    "mads-relationship-target": ('<x:l> a dcat:Relationship ; %s "a"', "rdfs:label", "dct:title"),
    "mads-link-not-resource": ("<x:a> schema:spouse %s", '"b"', "<x:b>"),
    "mads-place": ("<x:a> schema:birthPlace %s", "[]", '<x:b>, "b"@be'),
    "mads-meeting-year": ("<x:a> schema:startDate %s", '"1911"', '"1911"^^xsd:gYear'),
    "mads-source-status": (
        "<x:s> a madsrdf:Source ; madsrdf:citationStatus %s", '"lost"', '"not found"'),
}  # fmt: skip


def descriptions(path):
    with open_run(Settings(workers=1)) as run:
        run.read([path])
        run.link_input()
        (span,) = path_ranges(run.work_db.db, 100_000)
        return [one.turtle() for one in resources(run.work_db.db, span, run.base)]


@pytest.fixture(scope="module")
def sound():
    return descriptions(DEMO)


@pytest.mark.parametrize("code", CASES)
def test_a_shape_finds_its_fault_and_not_the_near_miss(code):
    template, wrong, right = CASES[code]
    fast, reference = (validate(f"{template % wrong} .", engine) for engine in ENGINES)
    assert {result.shape for result in fast} == {SHAPES + code}
    assert fast == reference
    assert [validate(f"{template % right} .", engine) for engine in ENGINES] == [[], []]


def test_every_shape_is_named_and_every_targeted_one_is_a_tested_rule():
    shapes = Graph().parse(data=built_in_shapes(), format="turtle")
    targeted = {s for s, p, _ in shapes if p.startswith(str(SH) + "target")}
    assert {shape.removeprefix(SHAPES) for shape in targeted} == CASES.keys()
    assert {r.code for r in all_rules().values() if r.group in ("skos", "mads")} == CASES.keys()
    paths = {SH.alternativePath, SH.inversePath, SH.oneOrMorePath, SH.zeroOrMorePath}
    assert {p for s, p, _ in shapes if isinstance(s, BNode)} <= {*paths, RDF.first, RDF.rest}


def test_the_shapes_are_well_formed_shacl():
    shapes = Graph().parse(data=built_in_shapes(), format="turtle")
    assert pyshacl.validate(Graph(), shacl_graph=shapes, meta_shacl=True)[0]


@pytest.mark.parametrize("vocab", ["skos", "mads", "both"])
def test_a_whole_dump_of_any_vocabulary_conforms(vocab):
    shapes = Graph().parse(data=built_in_shapes(), format="turtle")
    conforms, _, text = pyshacl.validate(belmarc_ld.convert(DEMO, vocab=vocab), shacl_graph=shapes)
    assert conforms, text


@pytest.mark.parametrize(
    "name",
    [
        *(f"belmarc/{n}.txt" for n in ("families", "organisations", "places", "subjects")),
        "idref/sample-859.xml",
        "koha/authorities-1000.mrc",
    ],
)
def test_both_engines_find_that_real_records_conform(name):
    turtle = "".join(descriptions(shared(f"data/{name}")))
    assert [validate(turtle, engine) for engine in ENGINES] == [[], []]


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_on_corrupted_graphs_however_they_are_cut(seed, sound):
    random = Random(seed)
    statements = re.findall(r"^  (\S+) (.+) ;$", "".join(sound), re.MULTILINE)
    names = sorted({name for name, _ in statements})

    def corrupt(line):
        draw, (name, value) = random.random(), line.groups()
        if draw < 0.06:
            return ""
        if draw < 0.12:
            return f"{line[0]}\n  {random.choice(names)} {value} ;"
        if draw < 0.18:
            other = random.choice([v for n, v in statements if n == name])
            return line[0] if other.startswith("_:") else f"{line[0]}\n  {name} {other} ;"
        return line[0]

    pieces = [
        re.sub(r"^  (\S+) (.+) ;$(?!\n\.)", corrupt, one, flags=re.MULTILINE)
        for one in random.sample(sound, 45)
    ]
    fast, reference = (validate("".join(pieces), engine) for engine in ENGINES)
    assert len({result.shape for result in fast}) > 5
    assert fast == reference
    in_pieces = {result for piece in pieces for result in validate(piece, "fast")}
    assert all("related-to" in result.shape for result in set(fast) ^ in_pieces)
    assert in_pieces <= set(fast)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("size", [1, 3, 500])
def test_a_clash_across_chunks_is_found_once(engine, size, tmp_path, monkeypatch):
    """The mapping withholds such a link, so it is put in behind the mapping's back."""
    monkeypatch.setattr(validation, "CHUNK", size)
    with open_run(Settings(workers=1, engine=engine)) as run:
        run.read([written(tmp_path, graph(*((n, "g", n + 1) for n in range(1, 7))))])
        run.link_input()
        for ends in ((1, 7), (7, 1)):
            run.work_db.db.execute(f"INSERT INTO edge VALUES (?, {Relation.RELATED}, ?, 1)", ends)
        run.work_db.db.commit()
        validation.validate_run(run)
        report = run.report()
    assert report.summary.conforms is False
    assert [(one.code, one.record) for one in report.findings] == [
        ("mads-related-to-broader", "BY-T-ar1"),
        ("skos-related-to-broader", "BY-T-ar1"),
        ("skos-related-to-narrower", "BY-T-ar7"),
    ]


@pytest.mark.parametrize("seed", range(8))
def test_the_mapping_conforms_whatever_the_links_and_labels(seed, tmp_path):
    random = Random(seed)

    def field():
        text = random.choice(["$aА", "$aБ", "$8belrus$aА", "$aА$xБ", "$xБ", "$aA$tB", "$cВ"])
        digits = random.choice(["00", "10", "15", "30", "40", "50", "60"])
        if random.random() < 0.5:
            return link(random.choice("gghhabzzw"), random.randrange(34), "А")
        return f"{random.choice('24447')}{digits} ##$5{random.choice(['d', 'z0', 'a'])}{text}"

    kinds = ["nx"] * 7 + ["dx", "ny", "nz", "dy"]
    text = "".join(
        record(n, "А", *(field() for _ in range(random.randrange(7))), kind=random.choice(kinds))
        for n in range(30)
    )
    assert check(tmp_path, text).summary.conforms
    assert validate("".join(descriptions(tmp_path / "records.txt")), "fast") == []
