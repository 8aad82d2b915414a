"""pySHACL behind a fast engine that is made to lie."""

import pytest

import belmarc_ld
from belmarc_ld.errors import ReleaseRefusedError
from belmarc_ld.publish import validation
from belmarc_ld.settings import DEFAULT_BASE, Settings
from belmarc_ld.shapes import engines
from belmarc_ld.shapes.engines import SHAPES, ShapeResult
from belmarc_ld.store.resources import Resource
from tests.rules.cataloguing import record, written

SETTINGS = Settings(workers=1, rules={"orphan": "off"})


def topics(folder, count):
    return written(folder, "".join(record(n, f"Т{n}") for n in range(count)))


def spoil(monkeypatch, is_spoilt=lambda resource: True):
    """Gives headings a second identifier, which no record can do."""
    turtle = Resource.turtle

    def spoilt(resource, *arguments):
        is_hit = resource.record_type == "authority" and is_spoilt(resource)
        return turtle(resource, *arguments) + f'{resource.subject} dct:identifier "x" .\n' * is_hit

    monkeypatch.setattr(Resource, "turtle", spoilt)


def answer(monkeypatch, *results):
    monkeypatch.setattr(engines, "_with_shacl_rust", lambda turtle: list(results))


@pytest.fixture
def seen(monkeypatch):
    """The texts that pySHACL is given."""
    texts, run = [], engines._with_pyshacl
    monkeypatch.setattr(engines, "_with_pyshacl", lambda text: texts.append(text) or run(text))
    return texts


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(validation, "SAMPLE_SIZE", 4)
    monkeypatch.setattr(validation, "CHUNK", 5)


def test_a_violation_that_the_fast_engine_misses_stops_a_build(tmp_path, monkeypatch):
    spoil(monkeypatch, lambda resource: resource.path.endswith("ar2"))
    answer(monkeypatch)
    report = belmarc_ld.check(topics(tmp_path, 3), settings=SETTINGS)
    assert report.summary.conforms is False
    assert [(one.code, one.record) for one in report.findings] == [
        ("mads-identifier", "BY-T-ar2"),
        ("engines-differ", ""),
    ]
    assert "Missed by the fast engine: 1; wrongly reported: 0" in report.findings[1].message
    with pytest.raises(ReleaseRefusedError, match="SHACL"):
        belmarc_ld.build(topics(tmp_path, 3), site=tmp_path / "site", settings=SETTINGS)


@pytest.mark.parametrize("focus", [f"{DEFAULT_BASE}auth/BY-T-ar17", "x:nowhere", ""])
def test_an_invented_violation_stops_nothing(focus, tmp_path, monkeypatch, small_limits):
    answer(monkeypatch, ShapeResult(focus, SHAPES + "mads-scheme"))
    built = belmarc_ld.build(topics(tmp_path, 20), site=tmp_path / "site", settings=SETTINGS)
    assert (built.summary.conforms, built.summary.rules) == (True, {"engines-differ": 1})


def test_one_miss_in_the_sample_has_the_rest_rechecked(tmp_path, monkeypatch, small_limits):
    spoil(monkeypatch)
    answer(monkeypatch)
    rules = belmarc_ld.check(topics(tmp_path, 40), settings=SETTINGS).summary.rules
    assert rules == {"mads-identifier": 40, "engines-differ": 1}


def test_a_true_violation_is_confirmed_on_its_chunk(tmp_path, monkeypatch, small_limits, seen):
    spoil(monkeypatch, lambda resource: resource.path.endswith("ar17"))
    rules = belmarc_ld.check(topics(tmp_path, 40), settings=SETTINGS).summary.rules
    assert rules == {"mads-identifier": 1}
    assert "".join(seen).count("madsrdf:authoritativeLabel") == 4 + 5


@pytest.mark.parametrize(("count", "rechecked"), [(499, 499), (700, 500)])
def test_the_sample_is_500_headings_and_always_the_same(count, rechecked, tmp_path, monkeypatch):
    texts = []
    monkeypatch.setattr(engines, "_with_pyshacl", lambda text: texts.append(text) or [])
    for _ in range(2):
        belmarc_ld.check(topics(tmp_path, count), settings=SETTINGS)
    first, second = texts
    assert first == second
    assert first.count("madsrdf:authoritativeLabel") == rechecked
    assert "/BY-T-ar9" in first  # the last in the order of paths
