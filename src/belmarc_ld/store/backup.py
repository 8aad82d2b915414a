"""Copies a site as it is in one release, while it is served and built."""

import shutil
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from belmarc_ld.errors import ResourceError, SettingsError
from belmarc_ld.store.damage import damaged_files, lost_database, refuse_damage
from belmarc_ld.store.draft import take_back
from belmarc_ld.store.release import CHANGES, DUMPS, GRAPH, Release
from belmarc_ld.store.schema import PRIVATE, PUBLIC, connect, file_of
from belmarc_ld.store.search_index import index_afresh
from belmarc_ld.store.site import Site, link_or_copy, make_durable, put_in_place

_NO_BACKUP = "So no backup is made. Run belmarc-ld verify, and mend the site first"


def back_up(site: Site, target: Path, *, public: bool) -> Release:
    """Makes a new site folder with the live release, and returns that release.

    A `public` copy lacks the private database, so it can be served but not built on.
    """
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise SettingsError(f"{target} is not empty; name a new folder")
    if target.resolve().is_relative_to(site.path.resolve()):
        raise SettingsError(f"{target} is inside the site, and would be lost with it")
    release = site.current()
    if not public:
        refuse_damage(lost_database(site), site.path, _NO_BACKUP)
    if public and release.noted()["is_redacting"]:
        raise ResourceError(f"{site.path} is still being erased; wait for the build, or run one")
    try:
        with ExitStack() as stack:
            # Each file is held as it is now. Rows that are later than the release are a draft.
            files = [PUBLIC] if public else [PUBLIC, PRIVATE]
            sources = [stack.enter_context(closing(connect(release.site, file))) for file in files]
            for db in sources:
                db.execute("BEGIN")
                db.execute("SELECT * FROM release").fetchall()
            scratch = stack.enter_context(
                tempfile.TemporaryDirectory(prefix=".", dir=target.absolute().parent)
            )
            copy = Path(scratch, "site")
            _copy_files(release, copy)
            for file, db in zip(files, sources, strict=True):
                _copy_database(db, file, release.number, Path(scratch), copy)
            refuse_damage(damaged_files(Site(copy)), site.path, _NO_BACKUP)
            copy.replace(target)
    except (OSError, sqlite3.OperationalError) as error:
        raise ResourceError(f"cannot back {site.path} up into {target}: {error}") from error
    return release


def _copy_files(release: Release, copy: Path) -> None:
    folders = [f"{GRAPH}/{release.name}", *(f"{DUMPS}/{name}" for name in release.kept_dumps())]
    files = [path for folder in folders for path in (release.site / folder).glob("*")]
    patches = (release.site / CHANGES).glob("*")
    files += [path for path in patches if path.name.partition("-")[0] <= release.name]
    copy.mkdir()
    copies: dict[int, Path] = {}  # by inode, since the first patch is a link to a dump
    for path in files:
        new = copy / path.relative_to(release.site)
        new.parent.mkdir(parents=True, exist_ok=True)
        if (first := copies.setdefault(path.stat().st_ino, new)) == new:
            shutil.copyfile(path, new)
        else:
            link_or_copy(first, new)
    make_durable(copy)


def _copy_database(db: sqlite3.Connection, file: str, live: int, scratch: Path, copy: Path) -> None:
    """Copies a database into one file that needs no side files, until a build opens it."""
    path = file_of(scratch, file)
    path.touch(0o600)
    with closing(sqlite3.connect(path)) as new:
        db.backup(new, name=file)
        new.execute("PRAGMA journal_mode = DELETE")
    with closing(sqlite3.connect(":memory:")) as new:
        new.execute(f"ATTACH ? AS {file}", (str(path),))
        if take_back(new, file, live) and file == PUBLIC:  # no word of a draft is to stay
            index_afresh(new)
            new.commit()
            new.execute(f"VACUUM {file}")
        new.commit()
    put_in_place(path, file_of(copy, file), private=file == PRIVATE)
