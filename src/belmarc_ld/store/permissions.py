"""Lets a server that runs as another user read a release, whatever the umask of its build."""

import logging
import stat
from pathlib import Path

from belmarc_ld.store.folder import INDEX, PRIVATE

_READ = stat.S_IRGRP | stat.S_IROTH
_SEARCH = stat.S_IXGRP | stat.S_IXOTH

logger = logging.getLogger(__name__)


def make_readable(path: Path) -> None:
    """Lets everyone read a file, or list and enter a folder."""
    mode = path.stat().st_mode
    wanted = mode | _READ | (_SEARCH if stat.S_ISDIR(mode) else 0)
    if wanted != mode:
        path.chmod(stat.S_IMODE(wanted))


def open_to_server(draft: Path) -> None:
    """Makes all of a release readable but its private folder.

    Folders that were there before are the administrator's, and stay as they are. Under a umask
    that shuts others out, they were probably closed by accident, so a warning names one.
    """
    has_strict_umask = not (draft / INDEX).stat().st_mode & _READ
    for path in (draft, *draft.rglob("*")):
        if not path.is_relative_to(draft / PRIVATE):
            make_readable(path)
    closed = [folder for folder in draft.resolve().parents if not folder.stat().st_mode & _SEARCH]
    if has_strict_umask and closed:
        logger.warning(
            "A server that runs as another user cannot read this site, since only its owner may "
            "enter %s. To allow it: chmod a+rx %s",
            closed[0],
            " ".join(map(str, closed)),
        )
