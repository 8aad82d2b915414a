"""Finds the live release of a site folder, and lets one command at a time write there."""

import fcntl
import logging
import os
import shutil
import sqlite3
import stat
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from belmarc_ld.errors import ReleaseRefusedError, ResourceError, SiteError
from belmarc_ld.store.manifest import RECOVERY, Manifest, last_manifest, manifest_of
from belmarc_ld.store.release import CHANGES, DUMPS, GRAPH, Release
from belmarc_ld.store.schema import PRIVATE, PUBLIC, DamagedError, connect, file_of, is_damage

# By the folder of a site that this process may not bring up to date: a copy that it has.
STAND_INS: dict[Path, "Site"] = {}

_UNFINISHED = ".unfinished-"
_LATEST = """SELECT number, {0} FROM release WHERE is_live OR {0} != ''
             ORDER BY number DESC LIMIT 1"""


logger = logging.getLogger(__name__)


class Site:
    """Finds the releases of a site. If it `shows_draft`, one that is waiting counts as live."""

    def __init__(self, path: str | os.PathLike[str], *, shows_draft: bool = False) -> None:
        self.path = Path(path)
        self._latest = _LATEST.format("manifest ->> 'draft'" if shows_draft else "''")
        self._file = os.fspath(file_of(self.path.absolute(), PUBLIC))
        self._local = threading.local()
        self._known: tuple[tuple[int, int, str], Release] | None = None

    def current(self) -> Release:
        """Returns the live release."""
        if release := self.current_if_any():
            return release
        if file_of(self.path, PRIVATE).exists() and not file_of(self.path, PUBLIC).exists():
            raise SiteError(f"{file_of(self.path, PUBLIC)} is missing. {RECOVERY}")
        raise SiteError(f"{self.path} has no release; make one with: belmarc-ld build FILE")

    def current_if_any(self) -> Release | None:
        """Returns the live release or None, for one `stat` and one query while nothing changes."""
        try:
            inode = os.stat(self._file).st_ino  # noqa: PTH116
        except (FileNotFoundError, NotADirectoryError):
            stand_in = STAND_INS.get(self.path.absolute())
            return stand_in.current() if stand_in else None
        except OSError as error:
            raise SiteError(f"{self._file}: {error.strerror}") from error
        local: dict[str, Any] = self._local.__dict__
        try:
            if local.get("inode") != inode:  # as when a link to the folder is turned to a new copy
                local.update(db=connect(self.path, PUBLIC), inode=inode)
            for number, draft in local["db"].execute(self._latest).fetchall():
                known = self._known
                if not known or known[0] != (inode, number, draft):
                    release = Release(self.path.resolve(), manifest_of(local["db"], number))
                    known = self._known = (inode, number, draft), release
                return known[1]
        except sqlite3.DatabaseError as error:
            raise SiteError(f"{self._file} cannot be read ({error}). {RECOVERY}") from error
        return None

    def draft(self) -> Release | None:
        """Returns the draft that is waiting to be published, if there is one."""
        latest = Site(self.path, shows_draft=True).current_if_any()
        return latest if latest and latest.manifest["draft"] else None

    def required_draft(self) -> Release:
        """Returns the waiting draft, for a command that cannot do without one."""
        if release := self.draft():
            return release
        raise SiteError(f"{self.path} has no draft; make one with: belmarc-ld build FILE --draft")

    def names(self) -> list[str]:
        """Lists the kept releases, oldest first."""
        current = self.current_if_any()
        return current.manifest["kept"] if current else []

    def release(self, name: str) -> Release | None:
        """Opens a release that is still kept."""
        current = self.current_if_any()
        if not current or name not in current.manifest["kept"]:
            return None
        return Release(current.site, manifest_of(current.database(), int(name)))

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Makes the folder if need be, locks it, and clears the scratch files before and after."""
        folder = self.path.absolute()
        try:
            new = [path for path in (folder, *folder.parents) if not path.exists()]
            folder.mkdir(parents=True, exist_ok=True)
            _open_to_server(folder, new)
        except OSError as error:
            raise SiteError(f"cannot use {self.path} as a site folder: {error.strerror}") from error
        with locked(self.path):
            try:
                self._clear_scratch()
                yield
            except OSError as error:
                raise ResourceError(
                    f"cannot write {error.filename or self.path}: {error.strerror or error}; "
                    "the current release is untouched"
                ) from error
            finally:
                with suppress(OSError):
                    self._clear_scratch()
                    for path in new:
                        path.rmdir()

    def scratch_folder(self) -> Path:
        """Makes a private folder that lasts until `writing` ends."""
        return Path(tempfile.mkdtemp(prefix=_UNFINISHED, dir=self.path.absolute()))

    def _clear_scratch(self) -> None:
        for path in self.path.glob(_UNFINISHED + "*"):
            shutil.rmtree(path, ignore_errors=True)


def release_of(graph: Path) -> Release:
    """Opens the release that a triple store belongs to."""
    folder = graph.parent.parent
    with closing(connect(folder, PUBLIC)) as db:
        return Release(folder, manifest_of(db, int(graph.name)))


def latest_manifest(folder: Path, file: str, *, live_only: bool = True) -> Manifest | None:
    """Reads the last manifest that one of a site's databases has saved, or knows to be live."""
    if not file_of(folder, file).exists():
        return None
    with closing(connect(folder, file)) as db:
        try:
            return last_manifest(db, "is_live >= ?", live_only)
        except sqlite3.DatabaseError as error:
            raise DamagedError(str(error)) if is_damage(error) else error from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Holds the lock of a folder, or fails at once."""
    lock = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ReleaseRefusedError(
                f"another build is writing {folder}; try again when it has ended"
            ) from None
        yield
    finally:
        os.close(lock)


def _open_to_server(folder: Path, new: list[Path]) -> None:
    """Makes the new folders readable. Those that were there before are the administrator's.

    Under a strict umask they were probably closed by accident, so a warning names one.
    """
    has_strict_umask = any(not path.stat().st_mode & 0o011 for path in new)
    for path in new:
        make_readable(path)
    closed = [path for path in folder.resolve().parents if not path.stat().st_mode & 0o011]
    if has_strict_umask and closed:
        logger.warning(
            "A server that runs as another user cannot read this site, since only its owner may "
            "enter %s. To allow it: chmod a+rx %s",
            closed[0],
            " ".join(map(str, closed)),
        )


def make_readable(path: Path) -> None:
    """Lets a server that runs as another user read a file or a folder, whatever the umask."""
    mode = path.stat().st_mode
    wanted = mode | (0o055 if stat.S_ISDIR(mode) else 0o044)
    if wanted != mode:
        path.chmod(stat.S_IMODE(wanted))


def make_durable(finished: Path, *, private: bool = False) -> None:
    """Waits until a file or a folder is safely on disk. Unless it is private, all may read it."""
    for path in (*finished.rglob("*"), finished):
        if not private:
            make_readable(path)
        _sync(path)


def put_in_place(finished: Path, target: Path, *, private: bool = False) -> None:
    """Moves a file or a folder into a site in one step, once all of it is safely on disk."""
    make_durable(finished, private=private)
    if not target.parent.exists():
        target.parent.mkdir()
        make_readable(target.parent)
    if target.is_dir():
        target.rename(finished.with_name(f"old-{finished.name}"))
    finished.replace(target)
    _sync(target.parent)


def move_site(new: Path, folder: Path) -> None:
    """Moves a site that was made aside into a folder. With its last file, it is the site."""
    public = file_of(new, PUBLIC)
    for path in [*(new / name for name in (GRAPH, DUMPS, CHANGES)), *new.glob("*.sqlite*")]:
        if path != public:
            put_in_place(path, folder / path.name, private=path.name.startswith(PRIVATE))
    put_in_place(public, folder / public.name)


def link_or_copy(source: str | Path, target: str | Path) -> None:
    """Shares a file that never changes."""
    try:
        os.link(source, target)
    except OSError:  # another file system, or one without hard links
        shutil.copyfile(source, target)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
