"""The rows that a record gives to the work database, and the resources that no record describes."""

import pickle

import pytest

from belmarc_ld.links.hierarchy import Hierarchy
from belmarc_ld.links.targets import may_mean
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.private_fields import is_private_address
from belmarc_ld.mapping.text.collation import sort_key
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.mapping.uris import Naming, path_of
from belmarc_ld.publish.work_rows import MappingOptions, load_authority, load_bib_record
from belmarc_ld.settings import LANGUAGES, Settings
from belmarc_ld.store.code_resources import CodeResources, Credits
from belmarc_ld.store.packing import pack, to_json, unpack_record
from belmarc_ld.store.work_database import AliasRank, HeadingRow, LabelRow, LinkRow, Rows
from tests.examples import BASE, record
from tests.mapping.accounts import mapped
from tests.marc21.examples import marc21
from tests.rules.bibliographic.samples import book

VIAF, LCSH = "http://viaf.org/viaf/1", "http://id.loc.gov/authorities/subjects/sh85085367"
PERSON = record(
    "1",
    "200 #1$aІгнат$bЯ.$gЯн",
    "330 1#$aА",
    "330 1#$aБ",
    "300 0#$aВ",
    "400 #0$8belrus$aИван",
    "400 #0$5z0$aЯнка",
    "700 #0$8beleng$aJohn",
    version="20240115102030.0",
).replace("20200131a", "20200131c")


def rows_of(text, load=load_authority, **options):
    rows, model = Rows(), mapped(text).model
    return rows, load(rows, model, MappingOptions(Naming(BASE), **options))


def test_the_row_of_a_heading():
    rows, description = rows_of(PERSON, with_mads=False)
    assert rows.heading == [
        HeadingRow(
            row_id=0,
            path="auth/1",
            id="1",
            record_type="authority",
            entity_type="person",
            mads_class="PersonalName",
            scheme="persons",
            label="Ігнат, Ян",
            language="be",
            key=heading_key("Ігнат, Ян"),
            other_names=rows.heading[0].other_names,
            cataloguing="be",
            scope="А; Б",
            provisional=1,
            has_entity=1,
            national=0,
            created="2020-01-31",
            dialect="unimarc",
            version="2024-01-15T10:20:30",
        )
    ]
    assert description.mads == ""


def test_labels_are_kept_only_of_a_heading_in_use_in_a_run_that_checks():
    def row(role, label, language, filed_as, tag="2XX", index=-1):
        key, order = heading_key(label), sort_key(label, filed_as)
        return LabelRow(
            row_id=0,
            role=role,
            label=label,
            language=language,
            key=key,
            sort=order,
            tag=tag,
            field_index=index,
        )

    assert rows_of(PERSON)[0].label == [
        row("pref", "Ігнат, Ян", "be", "be"),
        row("pref", "John", "en", "en"),
        row("alt", "Иван", "ru", "be", "400", 7),
        row("hidden", "Янка", "be", "be", "400", 8),
        row("hidden", "Ігнат, Я.", "be", "be"),
    ]
    assert rows_of(PERSON, checked=False)[0].label == []
    assert rows_of(PERSON.replace("00000nx", "00000dx"))[0].label == []


def test_the_rows_of_a_work():
    fields = "005 20240115102030.0; 461 #0$1001b2; 606 ##$3BY-1$aА$xБ"
    rows, _ = rows_of(book(fields), load_bib_record)
    assert rows.heading == [
        HeadingRow(
            row_id=0,
            path="work/BY-BR0000-br1",
            id="BY-BR0000-br1",
            record_type="work",
            label="Новая земля",
            year="2020",
            title_sort=sort_key("Новая земля", ""),
            version="2024-01-15T10:20:30",
        )
    ]
    assert [(one.target_path, one.cited_as) for one in rows.link] == [
        ("work/b2", ""),
        ("auth/BY-1", "А"),
    ]


def test_a_link_to_our_own_address_is_a_link_to_the_record():
    rows, _ = rows_of(marc21("1", "150 ##$aA", f"550 ##$aB$0{BASE}auth/a%2Fb#entity$4beru$4x"))
    link = LinkRow(0, Relation.RELATED, path_of("auth", "a/b"), "B", "en", "topic", "550", 5)
    roles = "code/relator/beru code/relator/x"
    assert rows.link == [link._replace(roles=roles, optional=1)]


@pytest.mark.parametrize(
    ("kind", "aliases"),
    [
        ("nx", [(AliasRank.FORMER, "2"), (AliasRank.OUTSIDE, VIAF), (AliasRank.MAPPED, LCSH)]),
        ("ny", [(AliasRank.FORMER, "2")]),
        ("dx", [(AliasRank.FORMER, "2")]),
    ],
)
def test_only_a_heading_in_use_answers_to_outside_ids(kind, aliases):
    fields = "250 ##$aА", "035 ##$a2", f"033 ##$a{VIAF}", f"822 ##$u{LCSH}"
    rows, _ = rows_of(record("1", *fields, kind=kind))
    assert [one[1:] for one in rows.alias] == aliases
    assert len(rows.outside) == len(aliases) - 1


def test_rows_and_records_come_back_whole():
    rows, _ = rows_of(PERSON)
    assert pickle.loads(pickle.dumps(rows)) == rows
    typed = mapped(marc21("1", "150 ##$aA")).record
    assert unpack_record(pack(to_json(typed).encode())) == typed


def test_a_scheme_with_its_credits_and_a_class_with_its_neighbours():
    settings = Settings(title="Загалоўкі", publisher="НББ", licence="https://example.org/licence")
    codes = CodeResources(BASE, {"03": {"ru": "История"}}, Credits.of(settings))
    used = ["scheme/x", "class/rugasnti/03.01", "class/udc/03"]
    found = {one.path: one for one in codes.resources(used, {"x": ["auth/1"]})}
    scheme, history = found["scheme/x"].own, found["class/rugasnti/03"].own
    assert [found[path].record_type for path in used] == ["scheme", "class", "class"]
    assert tuple(scheme.pairs()) == (
        ("a", "skos:ConceptScheme"),
        ("skos:notation", '"x"'),
        *(("skos:prefLabel", f'"x"@{language}') for language in LANGUAGES),
        ("skos:hasTopConcept", f"<{BASE}auth/1>"),
        ("a", "madsrdf:MADSScheme"),
        ("rdfs:label", '"x"'),
        ("dct:title", '"Загалоўкі"'),
        ("dct:publisher", f"<{BASE}scheme/x#publisher>"),
        ("dct:license", "<https://example.org/licence>"),
    )
    assert ('foaf:name "НББ"' in scheme.common_nodes, scheme.mentioned()) == (True, [])
    assert history.objects("rdfs:label") == ['"История"@ru']
    assert history.terms.split() == ["class/rugasnti", "class/rugasnti/03.01"]
    assert codes.labels("class/udc/03") == {"": "03"}


def test_which_headings_are_on_a_cycle():
    hierarchy = Hierarchy([(1, 2), (2, 1), (3, 1)])
    assert [hierarchy.on_cycle(node) for node in (1, 2, 3)] == [True, True, False]


def test_an_address_in_brackets_and_one_with_no_host_are_private():
    assert is_private_address("http://[::1]/a")
    assert not is_private_address("http://[2606:4700::1]/a")
    assert is_private_address("file:///a")


def test_a_subdivision_belongs_to_its_vocabulary():
    assert may_mean("580", "lcsh", "lcsh-subdivisions")
    assert not may_mean("580", "mesh", "lcsh-subdivisions")


def test_a_label_is_filed_in_the_language_of_cataloguing():
    rows, _ = rows_of(record("1", "250 ##$8belrus$aИва", "450 ##$8belrus$aВерба"))
    assert [one.sort for one in rows.label] == [sort_key("Ива", "be"), sort_key("Верба", "be")]
