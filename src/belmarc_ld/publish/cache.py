"""Decides whether a build may reuse the last release's work.

The cache is a part of each release. So it never changes, a kill cannot tear it, its checksums are
the release's, and `forget` erases it with the rest.
"""

import logging
import re
import sys
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from importlib import metadata
from pathlib import Path

from belmarc_ld.publish.baseline import Baseline
from belmarc_ld.store.folder import Release

_PACKAGE = Path(__file__).parent.parent

logger = logging.getLogger(__name__)


@cache
def software_digest() -> str:
    """Hashes this program's files and the versions of its libraries and of Python."""
    digest = blake2b(sys.version.encode(), digest_size=16)
    for path in sorted(_PACKAGE.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(_PACKAGE).as_posix().encode() + path.read_bytes())
    for requirement in metadata.requires("belmarc-ld") or ():
        if "extra ==" not in requirement:
            with suppress(metadata.PackageNotFoundError):
                digest.update(metadata.version(re.split(r"[^\w.-]", requirement)[0]).encode())
    return digest.hexdigest()


def reusable_release(baseline: Baseline, cache_digest: str) -> Release | None:
    """Returns the last release, if it is whole and was made by the same software and settings."""
    last = baseline.release
    if not last or not baseline.continues_feed:
        return None
    if not baseline.is_whole:
        logger.info("Release %s is not whole, so nothing of it is reused", last.name)
        return None
    if last.manifest.get("cache_digest") != cache_digest:
        logger.info("The software or a setting has changed, so nothing is reused")
        return None
    return last
