"""Checks that a site is undamaged, and is what a rebuild of its own records would make."""

import json
import sqlite3
from collections.abc import Iterator

from pyoxigraph import BlankNode, Store

from belmarc_ld.mapping.rdf.formats import parse
from belmarc_ld.publish.apply import Observers, changing
from belmarc_ld.publish.opening import next_release, open_site
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.run import CHUNK, storage_errors
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import Settings
from belmarc_ld.store.damage import DAMAGE_NOTE, ROWS, damaged_files
from belmarc_ld.store.release import GRAPH, Release
from belmarc_ld.store.schema import PRIVATE, PUBLIC, file_of
from belmarc_ld.store.site import Site, make_readable

_NAMED = 5  # of the rows that differ in one table
# A rebuild has a history of its own, and packs the same sources again.
_NOT_COMPARED = ("activity", "page", "item", "source")


def verify(settings: Settings, progress: Progress) -> dict[str, str]:
    """Says what is wrong with each part of a site, and leaves a note of that for the next build."""
    site = open_site(settings.site)
    if not any(file_of(site.path, file).exists() for file in (PUBLIC, PRIVATE)):
        site.current()
    with storage_errors(settings.site), site.writing():
        note = site.path / DAMAGE_NOTE
        note.unlink(missing_ok=True)
        progress.stage("Checking files")
        damage = damaged_files(site)
        are_readable = not any(name.endswith(".sqlite") for name in damage)
        if are_readable and not any(name.startswith(GRAPH) for name in damage):
            damage.update(_damaged_graph(site.current()))
        if are_readable and file_of(site.path, PRIVATE).exists():
            damage.update(_differences(site, settings, progress))
        if damage:
            note.write_text(json.dumps(damage, indent=1) + "\n", "ascii")
            make_readable(note)
        return damage


def _damaged_graph(release: Release) -> Iterator[tuple[str, str]]:
    """Compares the triple store with the documents. Its blank nodes have other names."""
    name = f"{GRAPH}/{release.name}"
    try:
        store = Store.read_only(str(release.store_path))
        quads = (quad for turtle in release.turtle(CHUNK) for quad in parse(turtle))
        for quad in quads:
            is_named = BlankNode not in (type(quad.subject), type(quad.object))
            if is_named and quad not in store:
                yield name, f"lacks a triple of {quad.subject}"
                return
        if (count := len(store)) != release.triple_count:
            yield name, f"has {count} triples, not {release.triple_count}"
    except (OSError, RuntimeError) as error:
        yield name, f"is corrupt ({error})"


def _differences(site: Site, settings: Settings, progress: Progress) -> Iterator[tuple[str, str]]:
    """Maps and links every source again, in a draft that is then dropped."""
    with next_release(site, spares_waiting=True) as draft:
        assert draft.last
        remembered = settings_of(draft.last, settings, draft, exactly=True)
        with changing(draft, "verify", remembered, Observers(progress)) as change:
            try:
                for table in ("posting", "trigram_posting"):
                    draft.db.execute(f"INSERT INTO {table} ({table}) VALUES ('integrity-check')")
            except sqlite3.DatabaseError:
                yield file_of(site.path, PUBLIC).name, "has a corrupt search index"
            is_other_software = change.is_whole
            change.is_whole = True
            change.write()
            change.store_findings()
            found = ["the index of ties lacks keys"] if change.sources.index_ties() else []
            for table, owners in draft.differences.items():
                names = sorted(map(str, map(change.sources.name_of, owners)))
                if table not in _NOT_COMPARED:
                    more = ", …" if len(names) > _NAMED else ""
                    found.append(f"{table}: {', '.join(names[:_NAMED])}{more}")
            if found and is_other_software:
                found.append(
                    "the software, the shapes or the year have changed since the last build"
                )
            if found:
                yield ROWS, f"differ from a rebuild ({'; '.join(found)})".replace("\t", " ")
