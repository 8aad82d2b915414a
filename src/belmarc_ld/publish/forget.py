"""Erases records or fields for good, lifts that again, or starts a site's history anew."""

import logging
import re
from collections.abc import Iterator, Sequence

from belmarc_ld.errors import InputError
from belmarc_ld.mapping.erasure import HIDING_FLAG, hidden_stub, marks_of
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.privacy import Privacy, public_form
from belmarc_ld.mapping.uris import AUTH, WORK, full_id, id_in, library_in
from belmarc_ld.publish.apply import Change, Observers, Outcome, changing
from belmarc_ld.publish.entries import without_erased
from belmarc_ld.publish.opening import drafting
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.run import erasures_of
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.settings import Settings, field_names
from belmarc_ld.store import databases
from belmarc_ld.store.databases import column
from belmarc_ld.store.minted_uris import paths_named
from belmarc_ld.store.packing import unpack_record
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import SourceRow, State
from belmarc_ld.store.sources import with_record
from belmarc_ld.store.work_database import AliasRank

logger = logging.getLogger(__name__)


def forget(
    ids: Sequence[str],
    settings: Settings,
    observers: Observers,
    *,
    fields: Sequence[str] = (),
    lift: bool = False,
) -> Outcome:
    """Publishes the current records less what is erased. With no id, the history begins anew."""
    tags = field_names("--field", tuple(fields))
    if (tags or lift) and not ids:
        raise InputError("name the record, by its id or its URI")
    with drafting(settings.site) as draft:
        current = draft.live or draft.site.current()
        paths = sorted({_path_named(current, name, settings.source) for name in ids})
        site_settings = settings_of(current.manifest, settings, draft)
        kind = "update" if lift else "forget" if paths else "purge"
        with changing(draft, kind, site_settings, observers) as change:
            if lift:
                _lift(change, paths)
            elif paths:
                _erase(change, current, paths, tags)
            else:
                change.is_whole, privacy = True, change.run.options.privacy
                change.propose(_without_private_text(one, privacy) for one in change.sources)
            return change.publish()


def _erase(change: Change, current: Release, paths: list[str], tags: Sequence[str]) -> None:
    """Notes the erasure, and proposes every record that loses something by it."""
    erased = change.manifest["erased"]
    for path in paths:
        if tags:
            _check_fields(change, path, tags)
        elif path.startswith(AUTH):
            _store_marks(change, current, path)
        is_whole = not tags or erased.get(path) == []
        erased[path] = [] if is_whole else sorted({*erased.get(path, ()), *tags})
    _use_erasures(change)
    gone = [path for path in paths if not erased[path]]
    change.propose(with_record(SourceRow(path, ""), hidden_stub(path)) for path in gone)
    change.propose(_losing(change, current, [] if tags else paths))
    for path, hold in list(change.holds.items()):
        record = without_erased(path, unpack_record(hold.source.record), change.run.options)
        if record != unpack_record(hold.source.record) or path in gone:
            del change.holds[path]  # the next export brings it again, without the text


def _losing(change: Change, current: Release, whole: list[str]) -> Iterator[SourceRow]:
    """Yields the sources that have something erased, and reports those that still name it."""
    options, index = change.run.options, current.index()
    parallels: set[str] = set()
    for erased in filter(None, map(index.heading_at, whole)):
        for relation in (Relation.PARALLEL, Relation.EXACT_MATCH):
            parallels.update(one.path for one in index.linked(erased.row_id, relation))
    for source in change.sources:
        if source.path in options.erasures.paths:
            continue
        record = unpack_record(source.record) if source.record else None
        rest = without_erased(source.path, record, options) if record else None
        if rest != record or (source.remains and any(map(source.remains.count, map(id_in, whole)))):
            yield source
        tags = [
            field.tag
            for field in (rest.fields if rest and whole else ())
            if options.erasures.is_named_in(" ".join(text for _, text in field.subfields))
        ]
        if tags or source.path in parallels:
            heading = index.heading_at(source.path)
            details = {"heading": heading.name if heading else ""}
            finding = RawFinding("forgotten-cited", details, ", ".join(dict.fromkeys(tags)))
            change.run.inbox.add_finding(None, finding._replace(record=full_id(source.path)))


def _store_marks(change: Change, current: Release, path: str) -> None:
    """Makes marks of every name that a heading has had, before the site forgets those."""
    db, heading = change.draft.db, current.index().heading_at(path)
    names = column(
        db,
        """SELECT label FROM site.heading WHERE path = ?1 UNION SELECT label FROM site.label
           WHERE row_id = (SELECT row_id FROM place WHERE path = ?1) AND role != 'replaced'""",
        path,
    )
    ids = current.index().aliases(heading.row_id, AliasRank.FORMER) if heading else []
    is_person = bool(heading and heading.entity_type in ("person", "family"))
    uris = [current.uris.of(path), *current.uris.former(path)]
    marks = marks_of(names, ids, uris, library_in(path), is_person=is_person)
    databases.insert(db, "private.mark", [(path, mark) for mark in marks])


def _check_fields(change: Change, path: str, tags: Sequence[str]) -> None:
    """Refuses to erase what a record cannot be published without."""
    source = change.sources.at(path)
    is_marc21 = bool(source and source.dialect == "marc21")
    own = "200" if path.startswith(WORK) else "1" if is_marc21 else "2"
    for tag in tags:
        is_heading = tag.startswith((own, "X")) and tag[3:] in ("", "$a")
        if is_heading or tag in ("001", "00X", "0XX"):
            raise InputError(
                f"a record needs its id and its heading, so {tag} cannot be erased alone"
            )
    if not source or source.state == State.HIDDEN:
        raise InputError(f"{id_in(path)} has no published record whose fields could be erased")
    fields = unpack_record(source.record).fields if source.record else ()
    for tag in tags:
        if not any(re.fullmatch(tag[:3].replace("X", "."), field.tag) for field in fields):
            logger.warning("%s has no %s now. Is that the field that was meant?", id_in(path), tag)


def _lift(change: Change, paths: list[str]) -> None:
    for path in paths:
        if change.manifest["erased"].pop(path, None) is None:
            raise InputError(f"nothing of {id_in(path)} is erased; `forget --list` shows what is")
    _use_erasures(change)


def _use_erasures(change: Change) -> None:
    """Has what the manifest now names as erased taken out of every record from here on."""
    erasures = erasures_of(change.draft, change.manifest)
    change.run.options = change.run.options._replace(erasures=erasures)


def _path_named(release: Release, name: str, library: str) -> str:
    """Finds the record, the tombstone or the cited heading that an id, a path or a URI names."""
    index, name = release.index(), name.strip()
    found = [path for path in paths_named(name, release.uris, library) if index.document(path)]
    if not found:
        raise InputError(f"nothing was ever published with the id {name!r}")
    if len(found) > 1:
        raise InputError(f"{name!r} is ambiguous; give {' or '.join(found)}")
    return found[0]


def _without_private_text(source: SourceRow, privacy: Privacy) -> SourceRow:
    """Gives a stored record its public form, since what was once public must go from there too."""
    if not source.record:
        return source
    public = public_form(unpack_record(source.record), privacy)
    record = public.record
    if public.is_hidden:
        record = record._replace(fields=(*record.fields, HIDING_FLAG))
    elif record.is_bibliographic:
        return source  # its private fields were never public, and show that it is Koha's
    return with_record(source, record)
