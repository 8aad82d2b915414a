"""Writing a description as Turtle, in the other formats, and as a JSON-LD tree."""

from hashlib import blake2b

import rdflib
from rdflib import RDF
from rdflib.compare import isomorphic

from belmarc_ld.mapping.model import Address, Authority, Heading, PlainText, Statement
from belmarc_ld.mapping.rdf import formats
from belmarc_ld.mapping.rdf.describe import describe
from belmarc_ld.mapping.rdf.framing import LinkDetail, Value, frame, link_details, values
from belmarc_ld.mapping.rdf.turtle import (
    HEADER,
    Description,
    block,
    language_of,
    lines,
    literal,
    typed_literal,
)
from tests.examples import BASE, MADS, record
from tests.mapping.accounts import mapped

URI = BASE + "auth/1"
TURTLE = f'<{URI}> skos:prefLabel "Les"@be-Latn, "Лес"@be ; skos:altLabel "Бор" ; rdfs:label 1 .'


def described(*fields, **options):
    return describe(mapped(record("1", *fields, **options), public_fields=["815"]).model, BASE)


def graph(description):
    text = block(f"<{URI}>", description.statements("both")) + description.nodes("both")
    return rdflib.Graph().parse(data=HEADER + text, format="turtle")


def test_terms_are_quoted_as_turtle_wants():
    assert literal('a"b\\c', "be") == '"a\\"b\\\\c"@be'
    assert typed_literal("1", "xsd:int") == '"1"^^xsd:int'
    assert [language_of(term) for term in ('"a\\"@x"@be-Latn', '"1"^^xsd:int')] == ["be-Latn", ""]
    assert lines(["a x:A", "a x:B"]) == "  a x:A ;\n  a x:B ;\n"
    assert lines([]) == block("<a:b>", "") == ""


def test_the_parts_of_a_heading_and_of_a_variant_are_whole_lists():
    found = graph(described("200 #1$aА$bБб$cВ", "400 #1$aГ$bДд", "400 #0$aЕ"))
    lists = found.objects(None, MADS.elementList)
    assert set(found.objects(None, RDF.rest)) - set(found.subjects(RDF.first)) == {RDF.nil}
    assert sorted(
        [str(found.value(member, MADS.elementValue)) for member in found.items(head)]
        for head in lists
    ) == [["А", "Бб", "В"], ["Г", "Дд"]]


def test_a_body_has_a_country_a_type_and_a_founding():
    found = described("102 ##$aBY", "103 ##$a1922", "150 ##$aa", "210 02$aСавет")
    assert f"dct:spatial <{BASE}code/country/BY>" in found.common_nodes
    assert f"dct:type <{BASE}code/government-level/national>" in found.common_nodes
    assert 'madsrdf:establishDate "1922"' in found.mads_nodes


def test_a_reference_is_a_variant_with_a_plain_label():
    assert described("250 ##$aБор", kind="ny").objects("madsrdf:variantLabel") == ['"Бор"@be']
    assert described("250 ##$aБор", kind="ny").objects("rdfs:label") == ['"Бор"@be']
    assert "rdfs:label" not in described("250 ##$aБор").common


def test_each_statement_goes_into_its_own_vocabulary():
    authority = Authority("1", "authority", Heading("topic", "Topic", "А", "", "А"), scheme="x")
    authority.statements = [
        Statement("skos:closeMatch", Address("a:b")),
        Statement("skos:example", PlainText("Б")),
        Statement("rdfs:seeAlso", Address("a:c")),
    ]
    found = describe(authority, BASE, with_mads=False)
    assert 'skos:example "Б"' in found.skos
    assert found.pairs("mads") == [("dct:identifier", '"1"'), ("rdfs:seeAlso", "<a:c>")]


def test_a_node_is_named_after_its_content_in_a_way_that_never_changes():
    """A consumer may have stored them: a word, and six bytes of the content's BLAKE2b hash."""
    corners = "$de0270000$ee0270000$fn0530000$gn0530000"
    found = described(f"123 ##{corners}", "215 ##$aА", "415 ##$aБ", "801 #0$bNLB", "815 ##$aВ")
    contents = {
        "geometry": "POINT(27 53)",
        "variant": "Б@be",
        "record": "original NLB ",
        "source": 'a madsrdf:Sourcemadsrdf:citationStatus "not found"madsrdf:citationSource "В"',
    }
    for name, content in contents.items():
        digest = blake2b(content.encode(), digest_size=6).hexdigest()
        assert f"<{URI}#{name}-{digest}>\n" in found.nodes("both")
    assert found.mads_terms.split() == ["code/agency/NLB", "code/agency-function/original"]


def test_a_description_by_vocabulary_joined_and_renamed():
    def made(mark):
        skos, mads, common = (((name, f"<{BASE}{mark}>"),) for name in "smc")
        return Description.of(
            skos=skos,
            mads=mads,
            common=common,
            mads_nodes=f"M{mark}",
            common_nodes=f"C{mark}",
            terms=[mark],
            mads_terms=[f"t{mark}"],
        )

    one, both = made("a"), made("a").union(made("b"))
    assert [name for name, _ in one.pairs("mads")] == ["m", "c"]
    assert (one.statements("skos").count("\n"), one.nodes("skos")) == (2, "Ca")
    assert [name for name, _ in both.pairs()] == [*"ssmmcc"]
    assert (both.nodes(), both.mentioned()) == ("MaMbCaCb", ["a", "b", "ta", "tb"])
    renamed = both.with_term_renamed("a", "z")
    assert renamed[:3] == made("z").union(made("b"))[:3]
    assert renamed.mentioned("skos") == ["z", "b"]


def test_every_format_has_the_same_graph_and_keeps_the_case_of_a_script():
    expected = rdflib.Graph().parse(data=HEADER + TURTLE, format="turtle")
    fragments = formats.serialize_fragments(TURTLE, ["ntriples", "rdfxml"])
    for name, parser in (("ntriples", "nt"), ("rdfxml", "xml"), ("jsonld", "json-ld")):
        written = formats.document(TURTLE, name)
        assert isomorphic(rdflib.Graph().parse(data=written, format=parser), expected)
        assert b"be-Latn" in fragments.get(name, written)
    assert b"</rdf:RDF>" not in fragments["rdfxml"]
    assert formats.serialize_fragments("", ["rdfxml"]) == {"rdfxml": b""}


def test_a_tree_keeps_what_its_top_does_not_reach_and_what_has_no_key():
    tree = frame(
        f"""<{URI}> <a:p> "x", [ <a:q> "y" ] ; owl:deprecated "1"^^xsd:boolean ; a skos:Concept ;
                schema:isbn "1", "2" ; madsrdf:elementList [ rdf:first "z" ] .
            <a:other> <a:q> "w" .""",
        URI,
    )
    assert tree["a:p"] == [{"@value": "x"}, {"a:q": [{"@value": "y"}]}]
    assert values(tree, "a:p") == [Value("x"), Value()]
    assert (tree["deprecated"], tree["isbn"]) == (True, ["1", "2"])
    assert "elementList" not in tree
    assert tree["@included"] == [{"id": "a:other", "a:q": [{"@value": "w"}]}]


def test_the_details_of_a_link_stand_under_its_target():
    tree = frame(
        f"""<{URI}> dcat:qualifiedRelation <a:link> .
            <a:link> dct:relation <a:b> ; rdfs:label "Гл."@be ; dct:title "Б" ;
                dcat:hadRole <a:role> .""",
        URI,
    )
    detail = LinkDetail([Value("Гл.", "be")], [Value(uri="a:role")], [Value("Б")])
    assert link_details(tree) == {"a:b": [detail]}


def test_a_replaced_heading_has_no_parts_and_two_references_share_none():
    assert "componentList" not in described("250 ##$aА", "836 ##$bБ").mads_nodes
    heads = {
        describe(mapped(record(name, "250 ##$aА$xБ", kind="ny")).model, BASE).objects(
            "madsrdf:componentList"
        )[0]
        for name in "12"
    }
    assert len(heads) == 2


def test_sources_that_differ_only_in_their_note_or_status_stay_apart():
    page = "https://example.org/page"
    found = described("250 ##$aА", f"856 4#$u{page}", f"856 4#$u{page}$zБ", f"810 ##$a{page}")
    assert len(found.objects("madsrdf:hasSource")) == 3


def test_a_tree_has_its_keys_in_the_registrys_order_and_then_the_others():
    tree = frame(
        f'<{URI}> <a:p> "x" ; a skos:Concept ; skos:altLabel "Б" ; skos:prefLabel "А" .', URI
    )
    assert list(tree) == ["id", "type", "prefLabel", "altLabel", "a:p"]


def test_a_link_to_a_mere_name_has_no_target_to_stand_under():
    assert link_details(frame(f'<{URI}> dcat:qualifiedRelation [ dct:title "Б" ] .', URI)) == {}


def test_each_rdf_xml_document_declares_its_prefixes_once():
    head, _, body = formats.document(TURTLE, "rdfxml").partition(b">\n\t<rdf:Description")
    assert (head.count(b"<rdf:RDF"), head.count(b"xmlns:skos"), b"xmlns" in body) == (1, 1, False)
