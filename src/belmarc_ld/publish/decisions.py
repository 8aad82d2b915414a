"""Carries out the library's decisions: to publish a draft, and to approve or reject holds."""

from collections.abc import Iterable
from contextlib import closing

from belmarc_ld.errors import InputError
from belmarc_ld.publish.apply import Observers, Outcome, changing, finish
from belmarc_ld.publish.opening import drafting, open_site
from belmarc_ld.publish.remembered import settings_of
from belmarc_ld.publish.run import open_run, storage_errors
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import Settings
from belmarc_ld.store.damage import find_damage, refuse_damage
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.feed import now
from belmarc_ld.store.holds import APPROVED, REJECTED, Hold, count_waiting, read_holds
from belmarc_ld.store.minted_uris import paths_named
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import PRIVATE, connect


def holds_of(release: Release) -> dict[str, Hold]:
    """Reads the records that a release holds back."""
    with closing(connect(release.site, PRIVATE)) as db:
        return read_holds(db, release.number)


def decide(ids: Iterable[str], settings: Settings, *, reject: bool) -> bool:
    """Stores a decision, and tells whether to publish now. While a draft waits, that waits too."""
    site = open_site(settings.site)
    with storage_errors(settings.site), site.writing():
        release = site.draft() or site.current()
        holds = holds_of(release)
        chosen = [_hold_named(name, holds, release, settings.source) for name in ids]
        draft = Draft(site, release.manifest, number=release.number, spares_waiting=True)
        with closing(draft):
            query = "UPDATE private.hold SET decision = ? WHERE path = ? AND digest = ?"
            decision = REJECTED if reject else APPROVED
            for hold in chosen:
                draft.db.execute(query, (decision, hold.source.path, hold.source.digest))
            for one in filter(None, (release, site.current_if_any())):
                waiting = count_waiting(read_holds(draft.db, one.number).values())
                draft.note(one.noted() | {"held": waiting})
        return not (release.manifest["draft"] or reject)


def publish_draft(settings: Settings, progress: Progress | None) -> Release:
    """Makes the waiting draft live, and then whatever has been approved of its holds."""
    site = open_site(settings.site)
    with storage_errors(settings.site), site.writing():
        waiting = site.required_draft()
        damage = {part: why for part, why in find_damage(waiting).items() if waiting.name in part}
        refuse_damage(damage, "the draft", "Build it again")
        manifest = waiting.manifest
        manifest["draft"], manifest["created"] = "", max(now(), manifest["created"])
        with closing(Draft(site, manifest, number=waiting.number, spares_waiting=True)) as draft:
            release = draft.publish(manifest)
            own = settings_of(manifest, settings, draft, exactly=True).settings
            with open_run(own, progress, draft, release.uris.naming) as run:
                finish(release, draft, run)
    if any(one.decision == APPROVED for one in holds_of(release).values()):
        return publish_approved(settings, Observers(progress)).release
    return release


def publish_approved(settings: Settings, observers: Observers) -> Outcome:
    """Makes a release of the held records that are approved."""
    with drafting(settings.site) as draft:
        assert draft.last
        site_settings = settings_of(draft.last, settings, draft)
        with changing(draft, "approval", site_settings, observers) as change:
            return change.publish()


def _hold_named(name: str, holds: dict[str, Hold], release: Release, library: str) -> Hold:
    found = [path for path in paths_named(name.strip(), release.uris, library) if path in holds]
    if not found:
        raise InputError(f"no record with the id {name!r} is held; `belmarc-ld approve` lists them")
    if len(found) > 1:
        raise InputError(f"{name!r} is ambiguous; give {' or '.join(found)}")
    return holds[found[0]]
