"""Manages a site folder: numbered releases, and a file that names the current one."""

import fcntl
import logging
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from belmarc_ld.errors import ReleaseRefusedError, ResourceError, SiteError
from belmarc_ld.store.folder import Release
from belmarc_ld.store.permissions import make_readable, open_to_server

_POINTER = "current"
_UNFINISHED = ".unfinished-"
_NAME = re.compile(r"\d{6,}", re.ASCII)

logger = logging.getLogger(__name__)


class Site:
    """Finds the releases of a site, and makes a new one current in one step.

    The next `current` file is written before a release gets its number, and renamed last. So a
    numbered folder is unpublished only while that file names it, and no other is ever a leftover,
    whatever `current` says.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.releases = self.path.absolute() / "releases"
        self._pointer = os.fspath(self.path.absolute() / _POINTER)
        self._next_pointer = self.releases / f"{_UNFINISHED}{_POINTER}"
        self._known: tuple[tuple[int, int], Release] | None = None

    def current(self) -> Release:
        """Returns the current release, for one `stat` while nothing changes."""
        if release := self.current_if_any():
            return release
        self.check_pointer()
        raise SiteError(f"{self.path} has no release; make one with: belmarc-ld build FILE")

    def current_if_any(self) -> Release | None:
        """Returns the current release, or None if no file names one."""
        try:
            status = os.stat(self._pointer)  # noqa: PTH116
            stamp, known = (status.st_ino, status.st_mtime_ns), self._known
            if known and known[0] == stamp:
                return known[1]
            name = _read_name(Path(self._pointer))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise SiteError(f"{self._pointer}: {error.strerror}") from error
        if not name or not (self.releases / name).is_dir():
            self.check_pointer()
            raise SiteError(f"{self._pointer} should name a folder in {self.releases}")
        release = Release(self.releases / name)
        self._known = stamp, release
        return release

    def current_name(self) -> str:
        """Returns the name in `current`, or nothing if that file is missing or garbled."""
        with suppress(OSError):
            return _read_name(Path(self._pointer))
        return ""

    def current_since(self) -> float:
        """Returns the time at which the current release became current, in POSIX seconds."""
        return Path(self._pointer).stat().st_ctime

    def release(self, name: str) -> Release | None:
        """Opens a release that has been current and is still kept."""
        return Release(self.releases / name) if name in self.names() else None

    def names(self) -> list[str]:
        """Lists the kept releases, oldest first, also the damaged ones."""
        folders = self._folders()
        unpublished = self._unpublished_name()
        return [name for name in folders if name != unpublished]

    def latest_name(self) -> str:
        """Names the last release that was published, even if its folder or `current` is lost."""
        return max(filter(None, [*self.names(), self.current_name()]), key=int, default="")

    def next_name(self) -> str:
        """Names the release that is to come."""
        return f"{int(self.latest_name() or 0) + 1:06d}"

    def check_pointer(self) -> None:
        """Fails, and says how to recover, unless `current` names the newest release."""
        names, name = self.names(), self.current_name()
        if names and name and int(name) > int(names[-1]):
            # Naming an older release would make the next build use this one's number again.
            raise SiteError(
                f"{self._pointer} names {name}, but {self.releases / name} is missing. Restore "
                "that folder from a backup; or, to go back a release, run: belmarc-ld rollback"
            )
        if names and name != names[-1]:
            state = "is garbled" if Path(self._pointer).exists() else "is missing"
            raise SiteError(
                f"{self._pointer} {f'names {name}' if name else state}, but the newest release is "
                f"{names[-1]}. Write {names[-1]} into that file; or, to go back a release, run: "
                "belmarc-ld rollback"
            )

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        """Locks the site and gives an empty folder, which is gone afterwards unless published."""
        try:
            new = [path for path in (self.releases, *self.releases.parents) if not path.exists()]
            self.releases.mkdir(parents=True, exist_ok=True)
            for folder in new:
                make_readable(folder)
        except OSError as error:
            raise SiteError(f"cannot use {self.path} as a site folder: {error.strerror}") from error
        with self._locked():
            try:
                self._clear_leftovers()
                yield self.scratch_folder()
            except OSError as error:
                raise ResourceError(
                    f"cannot write {error.filename or self.path}: {error.strerror or error}; "
                    "the current release is untouched"
                ) from error
            finally:
                with suppress(OSError):
                    self._clear_leftovers()
                    for folder in new:
                        folder.rmdir()

    def scratch_folder(self) -> Path:
        """Makes a private folder that lasts until `drafting` ends."""
        return Path(tempfile.mkdtemp(prefix=_UNFINISHED, dir=self.releases))

    def publish(self, draft: Path, name: str) -> Release:
        """Makes the draft current in one rename, once all of it is safely on disk."""
        replaced = self.current_name()
        open_to_server(draft)
        for path in (*draft.rglob("*"), draft):
            _sync(path)
        self._next_pointer.write_text(name + "\n", "ascii")
        make_readable(self._next_pointer)
        _sync(self._next_pointer)
        _sync(self.releases)
        draft.rename(self.releases / name)
        _sync(self.releases)
        self._next_pointer.replace(self._pointer)
        with suppress(OSError):  # it is published; what is left here, the next build clears
            _sync(self.path)
            _sync(self.releases)
            self._prune(replaced, self.current().manifest["keep_releases"])
        return self.current()

    def erase_forgotten(self) -> None:
        """Deletes the releases from before a `forget`, and fails if anything of them is left."""
        first = int(self.current().manifest.get("erased_before") or 0)
        if not (forgotten := [name for name in self.names() if int(name) < first]):
            return
        try:
            for folder in [self._discard(name) for name in forgotten]:
                shutil.rmtree(folder)
        except OSError as error:
            raise SiteError(
                f"cannot delete {error.filename}: {error.strerror}. It may hold what was to be "
                f"forgotten; delete all in {self.releases} but {self.current_name()}"
            ) from error

    def _prune(self, replaced: str, keep: int) -> None:
        """Keeps the replaced release for running requests, then those that rollbacks need."""
        release: Release | None = self.current()
        names = self.names()
        wanted = [self.current().name, replaced]
        with suppress(SiteError):
            while release and (release := self.release(release.manifest["previous"])):
                wanted.append(release.name)
        first = int(self.current().manifest.get("erased_before") or 0)
        ranked = [name for name in dict.fromkeys(wanted + names[::-1]) if name in names]
        for name in ranked[keep:]:
            if int(name) >= first:  # the others are for erase_forgotten, which reports a failure
                self._discard(name)

    def _discard(self, name: str) -> Path:
        logger.info("Removing release %s", name)
        return (self.releases / name).rename(self.releases / f"{_UNFINISHED}{name}")

    def _unpublished_name(self) -> str:
        """Names a finished release whose build was stopped before it became current."""
        with suppress(OSError):
            name = _read_name(self._next_pointer)
            return name if name != self.current_name() else ""
        return ""

    def _clear_leftovers(self) -> None:
        if (name := self._unpublished_name()) in self._folders():
            self._discard(name)
        for path in self.releases.glob(_UNFINISHED + "*"):
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink()

    def _folders(self) -> list[str]:
        try:
            names = [path.name for path in self.releases.iterdir()]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise SiteError(f"{self.releases}: {error.strerror}") from error
        return sorted(filter(_NAME.fullmatch, names), key=int)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        lock = os.open(self.releases, os.O_RDONLY)
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ReleaseRefusedError(
                    f"another build is writing {self.path}; try again when it has ended"
                ) from None
            yield
        finally:
            os.close(lock)


def _read_name(pointer: Path) -> str:
    name = pointer.read_text("ascii", "replace").strip()
    return name if _NAME.fullmatch(name) else ""


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
