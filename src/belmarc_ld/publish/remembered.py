"""Carries the settings that describe and shape a site from each release to the next."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from hashlib import blake2b, file_digest
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.captions import read_captions
from belmarc_ld.publish.cache import software_digest
from belmarc_ld.settings import DEFAULT_BASE, Settings
from belmarc_ld.store.code_resources import Captions
from belmarc_ld.store.folder import Release
from belmarc_ld.store.manifest import FORMAT
from belmarc_ld.store.site import Site

# The manifest has each of these under its own name. `editorial_notes` is not one of them, so that
# staff notes are public only for as long as somebody asks for that.
REMEMBERED_TEXTS = (
    *("title", "description", "publisher", "licence", "contact"),
    *("catalogue_url", "default_language"),
)
# Of these a release keeps the content, since the files may be gone by the next build.
REMEMBERED_FILES = ("grnti_captions", "mappings")
PRIVACY_SETTINGS = ("private_fields", "public_fields", "living_persons", "hidden_when")
REMEMBERED = (*REMEMBERED_TEXTS, *PRIVACY_SETTINGS, *REMEMBERED_FILES)
_KEPT_RELEASES = 3


class SiteSettings(NamedTuple):
    """Holds a build's settings, completed with those that the site remembers."""

    settings: Settings
    captions: Captions
    mappings_from: Release | None  # the release whose mappings stay, unless files are named
    mappings_digest: str

    def texts(self) -> dict[str, Any]:
        """Returns the remembered settings that shape a release, but for files."""
        names = (*REMEMBERED_TEXTS, *PRIVACY_SETTINGS)
        return {name: getattr(self.settings, name) for name in names}

    def digest(self) -> str:
        """Hashes all that shapes a release, but for its records."""
        settings = self.settings
        shaping = [FORMAT, software_digest(), settings.base, settings.editorial_notes, self.texts()]
        text = json.dumps([*shaping, self.captions, self.mappings_digest], sort_keys=True)
        return blake2b(text.encode(), digest_size=16).hexdigest()

    def cache_digest(self) -> str:
        """Names all that the work of a build depends on, but for its records.

        That includes the year, since a year of birth or death is withheld while it lies ahead.
        """
        settings = self.settings
        return f"{self.digest()} {settings.engine} {settings.language} {date.today().year}"


def software() -> str:
    """Names this program and its version."""
    return f"belmarc-ld {version('belmarc-ld')}"


def complete_settings(
    given: Settings,
    release: Release | None,
    clear: Iterable[str] = (),
    latest: Release | None = None,
) -> SiteSettings:
    """Takes from a release each setting that is neither given nor named in `clear`.

    A `latest` release that is damaged still tells what is private.
    """
    cleared = {clear} if isinstance(clear, str) else set(clear)
    if unknown := sorted(cleared - set(REMEMBERED)):
        raise SettingsError(
            f"cannot clear {unknown[0]!r}; a site remembers {', '.join(REMEMBERED)}"
        )
    values: dict[str, Any] = {name: getattr(Settings, name) for name in cleared}
    manifest: dict[str, Any] = dict(release.manifest) if release else {}
    if latest:
        manifest |= {
            name: value for name, value in latest.manifest.items() if name in PRIVACY_SETTINGS
        }
    for name in {*REMEMBERED_TEXTS, *PRIVACY_SETTINGS} - cleared:
        values[name] = getattr(given, name) or manifest.get(name, getattr(Settings, name))
    values["living_persons"] = values["living_persons"] or "minimal"
    # A site that does not tell how many it keeps loses none for that.
    on_disk = len(Site(given.site).names())
    remembered = manifest.get("keep_releases", max(on_disk, _KEPT_RELEASES))
    values["keep_releases"] = given.keep_releases or remembered
    settings = replace(given, base=given.base or manifest.get("base", DEFAULT_BASE), **values)

    captions: Captions = read_captions(settings.grnti_captions)
    if release and not settings.grnti_captions and "grnti_captions" not in cleared:
        captions = release.captions()
    if "mappings" in cleared:
        return SiteSettings(settings, captions, None, "")
    digest = _digest_files(settings.mappings) or manifest.get("mappings_digest", "")
    return SiteSettings(settings, captions, release, digest)


def settings_of(release: Release, given: Settings, latest: Release | None) -> SiteSettings:
    """Returns the settings that a release was built with, to publish its records again.

    Whatever the `latest` release or the `given` settings withhold stays withheld.
    """
    latest = latest or release
    then = complete_settings(Settings(site=given.site), release)
    last = complete_settings(Settings(site=given.site), latest).settings
    now = complete_settings(replace(given, grnti_captions="", mappings=()), latest).settings
    each = (then.settings, last, now)
    settings = replace(
        then.settings,
        workers=given.workers,
        language=given.language,
        keep_releases=now.keep_releases,
        editorial_notes=release.manifest["editorial_notes"] and latest.manifest["editorial_notes"],
        private_fields=tuple(name for one in each for name in one.private_fields),
        public_fields=tuple(set.intersection(*({*one.public_fields} for one in each))),
        living_persons="full" if all(one.living_persons == "full" for one in each) else "minimal",
        hidden_when=tuple(flag for one in each for flag in one.hidden_when),
    )
    return then._replace(settings=settings)


def _digest_files(names: Iterable[str]) -> str:
    """Hashes each file with its name, which pages give as the source if it has no title."""
    digests = []
    for name in filter(None, names):
        try:
            with Path(name).open("rb") as file:
                digest = file_digest(file, "sha256")
        except OSError as error:
            raise SettingsError(f"{name}: {error.strerror}") from error
        digest.update(os.fsencode(Path(name).name))
        digests.append(digest.hexdigest()[:32])
    return " ".join(digests)
