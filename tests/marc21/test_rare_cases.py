"""Subfields and values of MARC 21 that the commonest records do not have."""

from rdflib import OWL, SKOS, URIRef

from belmarc_ld.mapping.coverage import PUBLISHED, REPEATS
from tests.examples import AUTH, MADS, OPEN, SCHEMA, graph_of
from tests.marc21.examples import mapped, marc21

PERSON = "100 1#$aKupala, Ianka"


def test_the_005_is_the_time_of_the_last_change():
    assert mapped("005 20240131120509.0", PERSON)[0].modified == "2024-01-31T12:05:09"


def test_an_880_with_no_twin_is_a_link_of_its_own():
    authority, _, _ = mapped(PERSON, "880 1#$6500-00/(N$aКолас, Якуб")
    assert [link.label for link in authority.links] == ["Колас, Якуб"]


def test_a_date_in_046_is_edtf_only_if_the_field_says_so():
    assert mapped(PERSON, "046 ##$f1882-21$2edtf")[1] == []  # the spring of that year
    assert mapped(PERSON, "046 ##$f1882-21")[1] == ["bad-date"]


def test_the_dates_and_source_in_375_are_no_genders():
    graph = graph_of(marc21("1", PERSON, "375 ##$aMales$s1882$vObituary$2lcdgt"), settings=OPEN)
    genders = {one.rpartition("/")[2] for one in graph.objects(None, SCHEMA.gender)}
    assert genders == {"male", "Male"}  # ours, and that of schema.org
    assert (None, SCHEMA.keywords, None) not in graph


def test_the_equator_and_the_prime_meridian_have_no_sign():
    fields = "151 ##$aNull Island", "034 ##$dW0000000$eW0000000$fS0000000$gS0000000"
    points = [value for value in graph_of(marc21("1", *fields)).objects() if "POINT" in value]
    assert [str(point) for point in points] == ["POINT(0 0)"]


def test_a_real_world_object_in_024_is_the_entity():
    address = URIRef("http://lib.example/person/1")
    graph = graph_of(marc21("1", PERSON, f"024 8#$1{address}"))
    assert set(graph.predicates(None, address)) == {OWL.sameAs}


def test_a_number_that_is_the_records_own_id_is_not_repeated():
    _, _, ledger = mapped(PERSON, "016 7#$a1$2XX-1")
    assert ledger.accounts[-1].fates == (REPEATS, REPEATS)
    graph = graph_of(marc21("a12", PERSON, "024 8#$aa12"))
    assert not list(graph.objects(AUTH.a12, SCHEMA.identifier))


def test_a_published_staff_note_counts_as_published():
    _, _, ledger = mapped(PERSON, "667 ##$aAsk the author", editorial_notes=True)
    assert ledger.accounts[-1].fates == (PUBLISHED,)


def test_682_is_a_deletion_note_only_in_a_deleted_record():
    note = "682 ##$iMerged"
    deleted, in_use = (graph_of(marc21("1", PERSON, note, status=status)) for status in "dn")
    assert str(deleted.value(AUTH["1"], MADS.deletionNote)) == "Merged"
    assert str(in_use.value(AUTH["1"], SKOS.changeNote)) == "Merged"
    assert (None, MADS.deletionNote, None) not in in_use


def test_a_national_number_is_another_id_unless_it_is_the_records_own():
    for number, others in (("1", []), ("0", ["0"]), ("2", ["2"])):
        assert mapped(PERSON, f"016 7#$a{number}$2XX")[0].other_ids.count(number) == len(others)
        assert mapped(PERSON, f"016 7#$z{number}$2XX")[0].former_ids == others


def test_g_qualifies_the_subdivision_before_it_and_no_other_code_does():
    def label(heading):
        return str(graph_of(marc21("1", heading)).value(AUTH["1"], SKOS.prefLabel))

    assert label("150 ##$aWald$xSchutz$gRecht") == "Wald--Schutz (Recht)"
    assert label("150 ##$aWald$gRecht$xSchutz") == "Wald (Recht)--Schutz"
    assert "(" not in label("100 1#$aKupala$xWerke$lDeutsch")
