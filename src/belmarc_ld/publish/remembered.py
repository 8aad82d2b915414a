"""Carries the settings and files that shape a site from each release to the next."""

import base64
import json
import mimetypes
import os
import re
import sys
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from hashlib import blake2b, file_digest
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.captions import read_captions
from belmarc_ld.mapping.text import collation, folding
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.publish.work_rows import naming_of
from belmarc_ld.records.files import read_text
from belmarc_ld.settings import DEFAULT_BASE, Settings, by_language
from belmarc_ld.store.code_resources import Captions
from belmarc_ld.store.draft import Draft
from belmarc_ld.store.feed import now
from belmarc_ld.store.manifest import Face, Manifest, content_digest

FACE_SETTINGS = ("logo", "stylesheet", "about")
_IMAGES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp")
_LARGEST_LOGO = 2_000_000  # bytes

# The manifest has each of these under its own name. `editorial_notes` is not one of them, so that
# staff notes are public only for as long as somebody asks for that.
REMEMBERED_TEXTS = (
    *("title", "description", "publisher", "licence", "contact"),
    *("catalogue_url", "default_language", "uri_template"),
)
# Of these a site keeps the content, since the files may be gone by the next build.
REMEMBERED_FILES = ("grnti_captions", "mappings", *FACE_SETTINGS)
_OF_A_SOURCE = ("id_field", "id_pattern")
PRIVACY_SETTINGS = ("private_fields", "public_fields", "living_persons", "hidden_when")
REMEMBERED = (*REMEMBERED_TEXTS, *PRIVACY_SETTINGS, *REMEMBERED_FILES, *_OF_A_SOURCE)
_SHAPING = ("base", "editorial_notes", *REMEMBERED_TEXTS, *PRIVACY_SETTINGS)
_NUMBERS = {"keep_releases": 3, "dump_hours": 0, "max_missing": 1}  # with their defaults
OTHER_SETTINGS = (*_NUMBERS, "language")  # a new value makes a release, and changes no row

_PACKAGE = Path(__file__).parent.parent
_SOFTWARE = f"belmarc-ld {metadata.version('belmarc-ld')}"
_UNKNOWN_PAGES = 100_000  # more than any one release adds to a feed


def read_face(settings: Settings, remembered: Face, cleared: Container[str]) -> Face:
    """Reads the files that the settings name. What they do not name stays, unless it is cleared."""
    face = {name: one for name, one in remembered.items() if name not in cleared}
    if settings.logo:
        face["logo"] = _logo(Path(settings.logo))
    if settings.stylesheet:
        face["stylesheet"] = {"text": read_text(Path(settings.stylesheet))}
    if files := by_language(settings.about):
        face["about"] = {language: read_text(Path(name)) for language, name in files.items()}
    return face


def _logo(path: Path) -> dict[str, str]:
    media_type = "image/webp" if path.suffix == ".webp" else mimetypes.guess_type(path)[0] or ""
    if media_type not in _IMAGES:
        raise SettingsError(f"logo: {path} must be an .svg, .png, .jpg, .gif or .webp file")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"logo: {path}: {error.strerror}") from error
    if not 0 < len(content) <= _LARGEST_LOGO:
        raise SettingsError(f"logo: {path} must not be empty or over 2 MB, as every page shows it")
    return {"type": media_type, "base64": base64.b64encode(content).decode()}


class SiteSettings(NamedTuple):
    """Holds a build's settings, completed with those that the site remembers."""

    settings: Settings
    naming: Naming
    face: Face
    captions: Captions
    mappings_digest: str
    mapping_sets: list[Any]  # of the release whose mappings stay, unless files are named

    def digest(self) -> str:
        """Hashes all that the rows of a release depend on, but for its records.

        That includes the year, since a year of birth or death is withheld while it lies ahead.
        """
        settings = self.settings
        shapes = [_digest_files(settings.shapes), settings.language] if settings.shapes else []
        values = [software_digest(), date.today().year, self.captions, self.mappings_digest, shapes]
        values.append(self.naming)
        text = json.dumps(values + [getattr(settings, name) for name in _SHAPING], sort_keys=True)
        return blake2b(text.encode(), digest_size=16).hexdigest()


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


def complete_settings(
    given: Settings, draft: Draft, release: Manifest | None, clear: Iterable[str] = ()
) -> SiteSettings:
    """Takes from a release each setting that is neither given nor named in `clear`."""
    cleared = {clear} if isinstance(clear, str) else set(clear)
    if unknown := sorted(cleared - set(REMEMBERED)):
        raise SettingsError(
            f"cannot clear {unknown[0]!r}; a site remembers {', '.join(REMEMBERED)}"
        )
    values: dict[str, Any] = {name: getattr(Settings, name) for name in cleared}
    manifest: dict[str, Any] = dict(release or {})
    for name in {*REMEMBERED_TEXTS, *PRIVACY_SETTINGS} - cleared:
        values[name] = getattr(given, name) or manifest.get(name, getattr(Settings, name))
    values["living_persons"] = values["living_persons"] or "minimal"
    for name, default in _NUMBERS.items():
        number = getattr(given, name)
        values[name] = manifest.get(name, default) if number is None else number
    earlier = Naming.of(draft.last) if draft.last else Naming(DEFAULT_BASE)
    values["source"] = source = earlier.library_named(given.source) or given.source
    for name in {*_OF_A_SOURCE} - cleared:
        values[name] = getattr(given, name) or earlier.setting(source, name)
    settings = replace(given, base=given.base or manifest.get("base", DEFAULT_BASE), **values)
    naming = naming_of(settings, earlier)
    face = read_face(settings, draft.content(manifest.get("face_digest", "")), cleared)

    captions: Captions = read_captions(settings.grnti_captions)
    if release and not settings.grnti_captions and "grnti_captions" not in cleared:
        captions = draft.content(release["captions_digest"])
    if "mappings" in cleared:
        return SiteSettings(settings, naming, face, captions, "", [])
    digest = _digest_files(settings.mappings) or manifest.get("mappings_digest", "")
    return SiteSettings(settings, naming, face, captions, digest, manifest.get("mapping_sets", []))


def settings_of(
    release: Manifest, given: Settings, draft: Draft, *, exactly: bool = False
) -> SiteSettings:
    """Returns the settings that a release was built with, to publish its records again.

    Whatever the last release or the `given` settings withhold stays withheld, unless it is to be
    made `exactly` as it was. A move is never undone in this way.
    """
    latest = draft.last or release
    if release.get("former_bases") != latest.get("former_bases"):
        release = release | {"base": latest["base"], "uri_template": latest["uri_template"]}
    unset = _with_defaults(given, (*REMEMBERED, "base", "source", "baseline", "accepted"))
    then = complete_settings(unset, draft, release)
    last = complete_settings(unset, draft, latest).settings
    now = complete_settings(_with_defaults(given, REMEMBERED_FILES), draft, latest).settings
    each = (last,) if exactly else (then.settings, last, now)
    settings = replace(
        then.settings,
        keep_releases=now.keep_releases,
        dump_hours=now.dump_hours,
        max_missing=now.max_missing,
        editorial_notes=release["editorial_notes"] and latest["editorial_notes"],
        private_fields=tuple(name for one in each for name in one.private_fields),
        public_fields=tuple(set.intersection(*({*one.public_fields} for one in each))),
        living_persons="full" if all(one.living_persons == "full" for one in each) else "minimal",
        hidden_when=tuple(flag for one in each for flag in one.hidden_when),
    )
    return then._replace(settings=settings)


def _with_defaults(settings: Settings, names: Iterable[str]) -> Settings:
    return replace(settings, **{name: getattr(Settings, name) for name in names})


def begin_manifest(draft: Draft, kind: str, site_settings: SiteSettings) -> Manifest:
    """Makes all of a draft's manifest but what depends on the records.

    A "purge" is the `forget` that begins a new history.
    """
    settings, time = site_settings.settings, now()
    last: dict[str, Any] = dict(draft.last or {})
    restored = draft.manifest(last["previous"]) if kind == "rollback" else None
    starts_anew = not draft.live or kind == "purge"
    origin = restored or last  # whose records it has
    previous = origin["previous"] if kind in ("rollback", "migration") else last.get("name")
    was_unfinished = draft.last and draft.number > int(last["name"]) + 1  # which may have had pages
    manifest: Any = {
        **{name: getattr(settings, name) for name in (*_SHAPING, *OTHER_SETTINGS)},
        **site_settings.naming._asdict(),
        "name": draft.name,
        "software": _SOFTWARE,
        "created": max(time, last.get("created", "")),  # the feed is ordered
        "first_created": last.get("first_created", time),
        "kind": "forget" if kind == "purge" else kind,
        "draft": "",
        "previous": "" if starts_anew or kind == "move" else previous,
        "former_templates": last.get("former_templates", []),
        "withdrawn": last["name"] if restored else "",
        "restored": restored["name"] if restored else "",
        "withdrawn_dumps": last.get("withdrawn_dumps", []),
        "versions_from": draft.name if starts_anew else last["versions_from"],
        "redacted_in": last.get("redacted_in", ""),
        "is_redacting": False,
        "history_from": draft.name if starts_anew else last["history_from"],
        "last_page": last.get("last_page", 0) + _UNKNOWN_PAGES * bool(was_unfinished),
        "captions_digest": content_digest(site_settings.captions),
        "face_digest": content_digest(site_settings.face),
        "mappings_digest": site_settings.mappings_digest,
        "mapping_sets": site_settings.mapping_sets,
        "digest": site_settings.digest(),
        "collation": collation.VERSION,
        "folding": folding.VERSION,
        "harvests": origin.get("harvests", {}),
        "nameless_records": origin.get("nameless_records", {}),
        "newest": origin.get("newest", {}),
        "held": 0,
        "findings": None,
        "erased": last.get("erased", {}),
        "patched_triples": 0,
    }
    manifest["kept"] = [draft.name] if starts_anew else _kept(draft, manifest, last["kept"])
    return json.loads(json.dumps(manifest))  # type: ignore[no-any-return]


def _kept(draft: Draft, manifest: Manifest, earlier: list[str]) -> list[str]:
    """Keeps the replaced release for running requests, then those that rollbacks need."""
    wanted, name = [draft.name, earlier[-1]], manifest["previous"]
    while name in earlier:
        wanted.append(name)
        name = draft.manifest(name)["previous"]
    count = manifest["keep_releases"] + (manifest["kind"] == "migration")
    return sorted(list(dict.fromkeys(wanted + earlier[::-1]))[:count])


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
