"""A seeded simulation: a library edits, merges and deletes, and its nightly job has accidents.

The guards keep their real limits, so the file has over 100 headings.
"""

import random
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import pytest
from rdflib import DCTERMS, OWL

import belmarc_ld
from belmarc_ld import ReleaseRefusedError, SiteError
from belmarc_ld.mapping.model import Relation
from belmarc_ld.store.site import Site
from tests.examples import AUTH, built, dumped, graph_of, pairs, published
from tests.publish.provider import AUTHORITY, item, marcxml, page, response
from tests.publish.test_feed import Mirror


@dataclass(frozen=True)
class Thing:
    """Its label always holds its own number, so a URI that named another thing would show."""

    number: int
    changed: datetime
    spelling: int = 0
    broader: int = 0
    former: tuple = ()
    is_gone: bool = False
    successor: int = 0
    states_successor: bool = False  # in 835; else the successor has its id in 035

    @property
    def tag(self):
        return "15" if self.number % 4 == 0 else "50"

    @property
    def label(self):
        return f"Рэч {self.number} напісанне {self.spelling}"

    def xml(self, identifier=None, *, hollow=False, more=()):
        fields = [*(f"035 $aid{old}" for old in self.former), *more, f"2{self.tag} $a{self.label}"]
        if not hollow:
            fields.append(f"4{self.tag} $aВарыянт {self.number}")
            fields += [f"5{self.tag} $3id{self.broader}$5g$aВышэйшае"] * bool(self.broader)
        fields += [f"835 $9id{self.successor}"] * self.states_successor
        return marcxml(
            identifier or f"id{self.number}",
            *fields,
            leader=AUTHORITY.replace("nx", "dx") if self.is_gone else AUTHORITY,
            version=self.changed.strftime("%Y%m%d%H%M%S.0"),
        )


def records_in(index):
    return list(index.select("heading h WHERE record_type != 'cited'"))


def collection(records):
    return f"<collection>{''.join(records)}</collection>"


class Library:
    def __init__(self, site, chance):
        self.site, self.chance = site, chance
        self.now = datetime(2024, 1, 1, 15)
        self.things = {n: Thing(n, self.now) for n in range(1, 111)}
        self.unsent = set(self.things)

    def in_use(self):
        return [thing for thing in self.things.values() if not thing.is_gone]

    def exported(self):
        return [one for one in self.things.values() if not one.is_gone or one.states_successor]

    def change(self, number, **values):
        self.things[number] = replace(self.things[number], changed=self.now, **values)
        self.unsent.add(number)

    def work_a_day(self):
        self.now += timedelta(days=1)
        sent = [thing for thing in self.in_use() if thing.number not in self.unsent]
        edited, gone = self.chance.sample(sent, 2)
        alike = [one for one in self.in_use() if one.tag == edited.tag and one is not gone]
        above = min(self.chance.choice(alike).number, edited.number) % edited.number
        self.change(edited.number, spelling=edited.spelling + 1, broader=above)
        job = self.chance.choice(["", "", "delete", "merge by 035", "merge by 835"])
        if not job:
            return
        new = len(self.things) + 1
        heir = self.chance.choice([one for one in sent if one.tag == gone.tag and one is not gone])
        self.things[new] = Thing(new, self.now)
        self.unsent.add(new)
        successor = 0 if job == "delete" else heir.number
        self.change(gone.number, is_gone=True, successor=successor, states_successor="835" in job)
        if "035" in job:
            self.change(heir.number, former=(*heir.former, *gone.former, gone.number))
        for child in self.in_use():
            if child.broader == gone.number:
                self.change(child.number, broader=0)

    def successors(self):
        found = set()
        for thing in self.things.values():
            end = thing
            while end.is_gone and end.successor:
                end = self.things[end.successor]
            if thing.is_gone and not end.is_gone:
                found.add((f"id{thing.number}", f"id{end.number}"))
        return found

    def export(self, spoil=lambda thing: thing.xml()):
        return collection(map(spoil, self.exported()))

    def changes(self):
        """An OAI-PMH page whose identifiers are not the ids, and whose datestamps are UTC."""
        things = [self.things[number] for number in sorted(self.unsent)]
        return page(
            *(
                item(
                    f"oai:library.example:{one.number + 1}",
                    (one.changed - timedelta(hours=3)).strftime("%Y-%m-%dT%H:%M:%SZ"),
                    one.xml() if one in self.exported() else None,
                )
                for one in things
            )
        )

    # The nights.

    def harvest(self):
        built(self.site, self.changes(), update=bool(Site(self.site).names()))
        self.unsent.clear()
        self.assert_up_to_date()

    def full_export(self):
        built(self.site, self.export())
        self.assert_up_to_date()

    def quiet(self):
        nothing = response('<error code="noRecordsMatch"/>')
        assert not built(self.site, nothing, update=True).is_new

    def refused(self, text, reason):
        name = Site(self.site).current().name
        with pytest.raises(ReleaseRefusedError, match=reason):
            built(self.site, text)
        assert Site(self.site).current().name == name

    def cut_off(self):
        text = self.export()
        self.refused(text[: len(text) * 96 // 100], "incomplete")

    def unfinished_harvest(self):
        token = "<resumptionToken>more</resumptionToken></ListRecords>"
        self.refused(self.changes().replace("</ListRecords>", token), "incomplete")

    def provider_error(self):
        self.refused(response('<error code="badArgument">Oops</error>'), "Oops")

    def renumbered(self):
        things = self.in_use()
        shifted = zip(things, [*things[1:], things[0]], strict=True)
        self.refused(collection(one.xml(f"id{to.number}") for one, to in shifted), "renumbered")

    def old_export(self):
        old = self.export(lambda one: replace(one, changed=datetime(2019, 1, 1)).xml())
        self.refused(old, "old export")

    def hollow_export(self):
        self.refused(self.export(lambda one: one.xml(hollow=True)), "content")

    def unreadable_record(self):
        victim = self.chance.choice([t for t in self.in_use() if t.number not in self.unsent])
        broken = victim.xml().replace("</subfield>", "</subfeld>")
        built(self.site, self.export().replace(victim.xml(), broken))
        self.assert_up_to_date()

    def colliding_file(self):
        victim = self.chance.choice([t for t in self.in_use() if t.number not in self.unsent])
        stranger = marcxml(f"id{victim.number}", "200 $aЧужы$bІван", version="20260101000000.0")
        built(self.site, self.export().replace("<collection>", "<collection>" + stranger))
        self.assert_up_to_date()

    def future_date(self):
        victim = self.chance.choice(self.in_use())
        slip = replace(victim, changed=datetime(2999, 1, 1))
        built(self.site, collection([slip.xml()]), update=True)
        self.unsent.add(victim.number)

    def mistaken_merge(self):
        victim, other = self.chance.sample([t for t in self.in_use() if t.tag == "50"], 2)
        text = self.export().replace(other.xml(), other.xml(more=[f"035 $aid{victim.number}"]))
        built(self.site, text.replace(victim.xml(), ""))
        belmarc_ld.rollback(self.site)

    def lost_public_database(self):
        (self.site / "site.sqlite").unlink()
        with pytest.raises(SiteError, match="--force"):
            built(self.site, self.export())
        built(self.site, self.export(), force=True)
        self.harvest()

    def damaged_graph(self):
        (Site(self.site).current().store_path / "CURRENT").unlink()
        self.full_export()

    def assert_up_to_date(self):
        index = Site(self.site).current().index()
        in_use = {one.id: one.label for one in records_in(index) if not one.deleted}
        assert in_use == {f"id{one.number}": one.label for one in self.in_use()}
        assert self.successors() == {
            (one.id, successor.id)
            for one in records_in(index)
            for successor in index.linked(one.row_id, Relation.SUCCESSOR)
        }


ACCIDENTS = """quiet cut_off unfinished_harvest provider_error renumbered old_export hollow_export
    unreadable_record colliding_file future_date mistaken_merge lost_public_database
    damaged_graph"""


def test_a_hundred_nights_end_with_the_graph_of_the_true_records(tmp_path):
    chance = random.Random(15)
    library = Library(tmp_path, chance)
    library.harvest()
    nights = [*ACCIDENTS.split() * 4, *["harvest"] * 36, *["full_export"] * 9]
    chance.shuffle(nights)
    nights = ["harvest", "harvest", *nights, "harvest"]
    assert Counter(nights).total() == 100
    ever_published = set()
    for night in nights:
        library.work_a_day()
        getattr(library, night)()
        headings = records_in(Site(tmp_path).current().index())
        assert all(one.label.startswith(f"Рэч {one.id[2:]} ") for one in headings), night
        assert ever_published <= (ever_published := {one.id for one in headings}), night

    graph, truth = published(tmp_path), graph_of(library.export())
    gone = {AUTH[f"id{one.number}"] for one in library.things.values() if one.is_gone}
    assert set(graph.subjects(OWL.deprecated)) == gone
    assert pairs(graph, DCTERMS.isReplacedBy) == library.successors()
    in_use = [AUTH[f"id{one.number}"] for one in library.in_use()]
    assert all(graph.cbd(uri).isomorphic(truth.cbd(uri)) for uri in in_use)
    mirror = Mirror(tmp_path)
    mirror.follow()
    assert mirror.triples == set(dumped(tmp_path).splitlines())
