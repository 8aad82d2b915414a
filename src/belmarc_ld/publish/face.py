"""Reads the files that make a site the library's own, so that the site can keep their content."""

import base64
import mimetypes
from collections.abc import Container
from pathlib import Path

from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import read_text
from belmarc_ld.settings import Settings, by_language
from belmarc_ld.store.manifest import Face

FACE_SETTINGS = ("logo", "stylesheet", "about")
_IMAGES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp")
_LARGEST_LOGO = 2_000_000  # bytes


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
