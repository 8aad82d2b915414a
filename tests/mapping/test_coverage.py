"""Every subfield is published, private, left out for a reason, or named in a finding."""

import random
import re
import sqlite3
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from belmarc_ld import Settings
from belmarc_ld.links.edges import complete_edges
from belmarc_ld.links.targets import resolve_targets
from belmarc_ld.mapping.privacy import Privacy
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.publish.entries import Batch, Entry, load_batch
from belmarc_ld.publish.run import open_run
from belmarc_ld.publish.work_rows import MappingOptions
from belmarc_ld.records.model import Reading
from belmarc_ld.store.resources import resources
from belmarc_ld.store.work_database import Rows, WorkDatabase
from tests.examples import BASE, accounted, converted, public_record, record, saved, topic
from tests.needs import ROOT, shared
from tests.records.reading import read

MARK = "Зменена 7"
FOLDERS = ("belmarc", "belmarc-more", "bibliographic", "idref", "koha", "marc21")
BOOK = "LDR 00000nam0#2200000###450#\n001 b\n100 ##$a20200131d2019####k##y0bely50######ca\n"


def outcome(one):
    """The graph and the findings of one record, without the rules, which could hide a loss."""
    with patch("belmarc_ld.store.databases.create", lambda _: sqlite3.connect(":memory:")):
        work_db = WorkDatabase(Path())
    options = MappingOptions(Naming(BASE), Privacy(protects_living=False), checked=False)
    loaded = load_batch(Batch(options, 1, [Reading(one, [], "file", 1)]))
    entry = Entry.of(loaded.entries[0])
    if entry.source.rows:
        work_db.add(Rows.unpack(entry.source.rows))
        work_db.db.execute("INSERT INTO body VALUES (0, ?, NULL)", (entry.description,))
    resolve_targets(work_db)
    complete_edges(work_db)
    graph = "".join(resource.turtle() for resource in resources(work_db.db, ("", "~"), BASE))
    findings = [*work_db.findings(), *loaded.findings]
    work_db.db.close()
    return graph, findings


def fate_of(one, index, position):
    return accounted(one)[2].accounts[index].fates[position]


def with_subfields(one, index, subfields):
    fields = list(one.fields)
    fields[index] = fields[index]._replace(subfields=tuple(subfields))
    return one._replace(fields=tuple(fields))


def mutations(records, chance):
    """One change of each kind of subfield in the records, and some additions to each tag."""
    places = defaultdict(list)
    for one in records:
        for index, field in enumerate(one.fields):
            for position, (code, _) in enumerate(field.subfields):
                places[field.tag, code].append((one, index, position))
                places[field.tag, None].append((one, index, len(field.subfields)))
    for (_, code), where in places.items():
        for one, index, position in chance.choices(where, k=1 if code else 2):
            subfields = list(one.fields[index].subfields)
            added = code or chance.choice("abcdefghijklmnopqrstuvwxyz0123456789")
            subfields[position : position + 1] = [(added, MARK)]
            yield one, with_subfields(one, index, subfields), index, position


def silent_losses(records, seed):
    unchanged = cache(outcome)
    for one, changed, index, position in mutations(records, random.Random(seed)):
        fate = fate_of(changed, index, position)
        if fate.outcome == "left-out":
            continue
        graph, findings = outcome(changed)
        if fate.outcome == "private":
            kept = MARK not in graph and MARK not in repr(public_record(changed))
            kept |= MARK not in graph and one.is_bibliographic  # whose MARC is never shown
        elif fate.outcome == "finding":
            kept = fate.reason in {finding.code for finding in findings} | {"not-marked-deleted"}
        else:
            withheld = any((f.code, f.field_index) == ("unresolved-link", index) for f in findings)
            kept = MARK in graph or withheld or (graph, findings) != unchanged(one)
        if not kept:
            yield fate, changed.fields[index]


def records_in(folder):
    files = [path for path in sorted(shared(f"data/{folder}").rglob("*")) if path.is_file()]
    skipped = re.compile(r"\.(rdf|ttl|md)$|not-authority|ada.mrc").search
    readings = read([path for path in files if not skipped(str(path))])
    return [reading.record for reading in readings if getattr(reading, "record", None)]


@pytest.mark.parametrize("folder", FOLDERS)
def test_changing_or_adding_a_subfield_shows_unless_a_row_says_why_not(folder):
    records = records_in(folder)
    assert len(records) > 15
    assert list(silent_losses(records, seed=14)) == []


def coverage(*records, **settings):
    with saved(*records) as path, open_run(Settings(workers=1, **settings)) as run:
        run.read([path])
        run.link_input()
        return run.coverage()


def fates(*records, **settings):
    found = defaultdict(dict)
    for row in coverage(*records, **settings):
        reason = row.reason if row.outcome == "finding" else row.outcome
        found[row.tag + row.code][reason] = found[row.tag + row.code].get(reason, 0) + row.count
    return found


@pytest.mark.parametrize("name", ["belmarc/organisations.txt", "bibliographic/rusmarc-cp1251.iso"])
def test_the_table_counts_each_subfield_once_and_explains_those_of_real_files(name):
    path = shared(f"data/{name}")
    expected = Counter(
        (field.tag, code)
        for reading in read([path])
        for field in reading.record.fields
        for code, _ in field.subfields or [("", "")]
    )
    with open_run(Settings(workers=1)) as run:
        run.read([path])
        run.link_input()
        rows = run.coverage()
    counted = Counter()
    for row in rows:
        counted[row.tag, row.code] += row.count
    assert counted == expected
    assert not [row for row in rows if row.reason.startswith(("undefined-", "lost-"))]


def test_each_of_the_four_fates():
    found = fates(
        record("1", "250 ##$aЛЕС$bхваёвы$7ca0yca0y", "830 ##$aх", "300 ##$qх", "102 ##$a1")
    )
    assert found["250a"] == found["001"] == {"published": 1}
    assert found["830a"] == {"private": 1}
    assert found["2507"] == {"left-out": 1}
    assert found["250b"] == found["300q"] == {"private": 1}
    assert found["102a"] == {"unknown-code": 1}
    assert fates(record("1", "250 ##$aЛЕС", "830 ##$aх"), editorial_notes=True)["830a"] == {
        "published": 1
    }


def test_what_linking_withholds_is_not_counted_as_published():
    found = fates(
        record("1", "250 ##$aА", "550 ##$aНЯМА", "550 ##$aБ"),
        record("2", "250 ##$aБ", version="20200101000000.0"),
        record("2", "250 ##$aБ", "330 ##$aстарая", version="20100101000000.0"),
        record("3", "300 ##$aбез загалоўка", "999 ##$aх"),
        record("4", "250 ##$aВ", "450 ##$aГ", kind="dx"),
    )
    assert found["550a"] == {"published": 1, "unresolved-link": 1}
    assert found["330a"] == found["450a"] == {"left-out": 1}
    assert (found["300a"], found["999a"]) == ({"missing-heading": 1}, {"private": 1})


@pytest.mark.parametrize(
    ("field", "code"),
    [
        ("388 ##$aх", "undefined-field"),
        ("300 ##$aх$qх", "undefined-subfield"),
        ("106 ##$a0$a1", "surplus-subfield"),
        ("450 ##$5y$aх", "undefined-code"),
    ],
)
def test_an_unexplained_kind_is_reported_for_every_record(field, code, monkeypatch):
    records = [record(str(n), f"250 ##$aТ{n}", field) for n in range(1, 6)]
    # Several batches. `convert` is first, or importing it would copy the small size for good.
    for module in ("convert", "run"):
        monkeypatch.setattr(f"belmarc_ld.publish.{module}.CHUNK", 2)
    _, findings = converted(*records, settings=Settings(workers=1))
    found = [(one.severity, one.record, one.field) for one in findings[code]]
    assert found == [("info", str(n), field[:3]) for n in range(1, 6)]


@pytest.mark.parametrize(
    ("field", "lost"),
    [
        ("450 ##$aМовы$bславянскія", "$bславянскія"),
        ("500 #1$32$aПрыклад$tЗбор твораў", "$tЗбор твораў"),
        ("412 ##$aЗавод", "$aЗавод"),
        ("440 ##$aАўтар$mвыбранае$tТворы", "$mвыбранае"),
        ("440 ##$1200#1$aАўтар$1230##$aТворы$1300##$aЗаўвага", "$aЗаўвага"),
        ("400 #1$aСкарына$bГ.$gФранцыск", "$bГ."),
    ],
)
def test_lost_heading_text_is_a_warning_in_each_record(field, lost):
    findings = converted(*(record(n, f"250 ##$aТ{n}", field) for n in "13"))[1]
    assert [(f.severity, f.record) for f in findings["lost-heading-text"]] == [
        ("warning", "1"),
        ("warning", "3"),
    ]
    assert f"“{lost}”" in findings["lost-heading-text"][0].message


def test_a_catalogue_record_is_accounted_for_too():
    fields = (
        "200 1#$aЛес$fІ. Шамякін",
        "606 ##$31$aЛЕС",
        "700 #1$aШамякін",
        "777 ##$aх",
        "990 ##$aх",
    )
    found = fates(topic("1", "ЛЕС"), BOOK + "\n".join(fields))
    assert found["200a"] == found["6063"] == {"published": 1}
    assert found["200f"] == found["700a"] == {"left-out": 1}
    assert found["777a"] == found["990a"] == {"private": 1}


@pytest.mark.parametrize(
    "field",
    [
        "240 ##$1200#1$aІмя$1230##$aНазва$1830##$aСАКРЭТ$xСАКРЭТ",
        "240 ##$1999##$aСАКРЭТ$1200#1$aІмя$1230##$aНазва",
        "240 ##$1200#1$aІмя$1230##$aНазва$1856##$xСАКРЭТ",
        "240 ##$aІмя$tНазва\n886 2#$2usmarc$a667$b##$aСАКРЭТ",
    ],
)
def test_staff_text_stays_private_wherever_it_is_wrapped(field):
    graph, findings = converted(record("1", field))
    with saved(record("1", field)) as path:
        [reading] = read([path])
    public = repr(public_record(reading.record))
    assert "Імя. Назва" in graph.serialize()
    assert "Назва" in public
    assert "САКРЭТ" not in graph.serialize() + public + repr(findings)


def test_the_docs_give_every_reason_for_leaving_a_subfield_out():
    source = ROOT / "src/belmarc_ld"
    files = [*source.glob("mapping/*.py"), *source.glob("mapping/unimarc/*.py")]
    text = "".join(path.read_text("utf-8") for path in [*files, *source.glob("publish/*.py")])
    reasons = re.findall(r'Message\(\s*"coverage",\s*"(.*?)"', text)
    docs = (ROOT / "docs/coverage.md").read_text("utf-8")
    assert len(reasons) > 20
    assert [reason for reason in reasons if reason not in docs] == []
