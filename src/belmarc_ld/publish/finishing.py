"""Does what may wait until a release is live. The next build does whatever is left undone."""

import sqlite3

from belmarc_ld.errors import ResourceError
from belmarc_ld.mapping.erasure import Erasures
from belmarc_ld.publish.dumps import write_due_dumps
from belmarc_ld.publish.redaction import Redaction
from belmarc_ld.publish.run import Run
from belmarc_ld.store.damage import DAMAGE_NOTE
from belmarc_ld.store.databases import LISTED, column, json_list
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.manifest import Manifest
from belmarc_ld.store.release import Release


def erasures_of(draft: Draft, manifest: Manifest) -> Erasures:
    """Joins what a release has erased with the marks of those names."""
    query = f"SELECT mark FROM private.mark WHERE path IN {LISTED}"
    return Erasures(manifest["erased"], column(draft.db, query, json_list(manifest["erased"])))


def finish(release: Release, draft: Draft, run: Run, *, damaged: bool = False) -> None:
    """Writes the dumps, deletes what is no longer kept, and redacts the past."""
    try:
        run.close_inbox()
        (draft.site.path / DAMAGE_NOTE).unlink(missing_ok=True)
        write_due_dumps(release, draft.site, run.workers, run.progress, damaged=damaged)
        draft.prune(release.manifest)
        if release.manifest["is_redacting"]:
            run.progress.stage("Erasing")
            Redaction(draft, run.options).carry_out(release)
            draft.purge(release.manifest)
    except (OSError, sqlite3.OperationalError) as error:
        raise ResourceError(
            f"release {release.name} is live, but its dumps are not written or old files are "
            f"not deleted ({error}); the next build tries again"
        ) from error
