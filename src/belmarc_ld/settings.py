"""Every setting, declared once. Flags, environment, TOML keys and docs all follow from here."""

import os
import re
import sys
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import read_text
from belmarc_ld.records.findings import SEVERITIES

DEFAULT_BASE = "http://localhost:8000/"
DEFAULT_FILE = "belmarc-ld.toml"
ENVIRONMENT_PREFIX = "BELMARC_LD_"
LANGUAGES = ("be", "ru", "en")
OWN_SOURCE = "own"  # what a filter or a link calls the records that came with no source
# How the site's own addresses begin. A test holds this to the routes.
ROUTES = frozenset(
    """.well-known about changes class code context.jsonld doc dumps health history label mappings
    metrics oai openapi.json reconcile rest robots.txt scheme search sitemap.xml sparql static
    suggest timemap work""".split()  # noqa: SIM905
)
_SOURCE = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}")
_TEMPLATE_PART = re.compile(r"(?:[A-Za-z0-9._:-]|\{(?:kind|id|source)\})+")
_NOT_IN_IRI = re.compile(r'[\x00-\x20\x7f<>"{}|\\^`\[\]]|%(?![0-9A-Fa-f]{2})')
_FIELD_NAME = re.compile(r"([0-9A-Za-z]{3})((?:\$?[0-9A-Za-z]|\$[!-~])*)")
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

Texts = str | Mapping[str, str]  # one text, or one for each language


def _setting(default: Any, group: str, text: str, **more: Any) -> Any:
    kind = int if default is None else type(default)  # only a number is None when it is not set
    metadata = {"group": group, "help": text, "kind": kind, **more}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How records are read, checked, published and served. An empty string means "not set"."""

    encoding: str = _setting(
        "", "read", "Encoding of the input; by default the bytes decide.", metavar="NAME"
    )
    container: str = _setting(
        "",
        "read",
        "Container of the input; by default the content decides.",
        flag="from",
        metavar="NAME",
    )
    dialect: str = _setting(
        "",
        "read",
        "MARC format of the input; by default each record decides.",
        choices=("unimarc", "marc21"),
    )
    default_language: str = _setting(
        "", "read", "Language of records that name none, such as be or rus.", metavar="CODE"
    )
    base: str = _setting(
        "",
        "read",
        f"URL under which URIs are minted; else the site's, else {DEFAULT_BASE}",
        metavar="URL",
    )
    source: str = _setting(
        "", "read", "Code of the partner library whose records these are.", metavar="CODE"
    )
    uri_template: str = _setting(
        "", "read", "URI of a new heading under the base, as '{kind}/{id}'.", metavar="TEMPLATE"
    )
    id_pattern: str = _setting(
        "", "read", "Regular expression whose first group is the id in a URI.", metavar="REGEX"
    )
    id_field: str = _setting(
        "", "read", "Subfield with the id for a URI, in place of 001, as '024$a'.", metavar="FIELD"
    )
    editorial_notes: bool = _setting(
        False, "read", "Publish staff notes 820, 825 and 830 as skos:editorialNote."
    )
    private_fields: tuple[str, ...] = _setting(
        (), "read", "A tag or subfield to withhold, as 340 or '810$b'.", metavar="FIELD"
    )
    public_fields: tuple[str, ...] = _setting(
        (), "read", "A tag or subfield to publish, though it would be private.", metavar="FIELD"
    )
    living_persons: str = _setting(
        "",
        "read",
        "What to publish of people who may be alive; else the site's, else minimal.",
        choices=("minimal", "full"),
    )
    hidden_when: tuple[str, ...] = _setting(
        (), "read", "A flag that hides a record, as '995$x=1'.", metavar="FLAG"
    )
    catalogue_url: str = _setting(
        "",
        "read",
        "Address of a record in the library's catalogue, with {id} for its 001.",
        metavar="URL",
    )
    mappings: tuple[str, ...] = _setting(
        (), "read", "An SSSOM/TSV file of links to other vocabularies.", metavar="FILE"
    )
    workers: int = _setting(0, "read", "Processes to work in; 0 is one per core.", least=0)
    language: str = _setting("en", "read", "Language of findings.", choices=LANGUAGES)
    rules: Mapping[str, str] = _setting(
        {},
        "read",
        "CODE=error, warning, info or off: another severity for a rule.",
        flag="rule",
        metavar="CODE=LEVEL",
    )

    fail_on: str = _setting(
        "error", "exit", "Exit 1 on a finding this severe.", choices=(*SEVERITIES, "never")
    )

    engine: str = _setting(
        "fast", "check", "SHACL engine for the built-in shapes.", choices=("fast", "pyshacl")
    )
    shapes: tuple[str, ...] = _setting(
        (), "check", "A file of your own SHACL shapes.", metavar="FILE"
    )
    baseline: str = _setting(
        "", "check", "An earlier JSON report, whose findings are known and not new.", metavar="FILE"
    )
    accepted: str = _setting(
        "", "check", "A CSV report with a reason on each finding that is meant.", metavar="FILE"
    )

    site: str = _setting("site", "site", "The site folder.", metavar="DIR")

    title: Texts = _setting("", "build", "Title of the dataset.", by_language=True)
    description: Texts = _setting(
        "", "build", "A sentence or two about the dataset.", by_language=True
    )
    about: Texts = _setting(
        "", "build", "Markdown file of the page `about`.", by_language=True, metavar="FILE"
    )
    logo: str = _setting("", "build", "Image for the head of every page.", metavar="FILE")
    stylesheet: str = _setting("", "build", "CSS file that follows our own.", metavar="FILE")
    publisher: str = _setting("", "build", "Name of the library that publishes it.")
    licence: str = _setting(
        "", "build", "URL of the data's licence; none is stated without it.", metavar="URL"
    )
    contact: str = _setting(
        "",
        "build",
        "E-mail address of whoever runs the site, for harvesters and for the services it calls.",
        metavar="ADDRESS",
    )
    grnti_captions: str = _setting(
        "", "read", "CSV file of GRNTI numbers and their captions.", metavar="FILE"
    )
    keep_releases: int | None = _setting(
        None,
        "build",
        "Releases to keep for rollback and download, at least 2; else the site's, else 3.",
        least=2,
    )
    dump_hours: int | None = _setting(
        None,
        "build",
        "Write dumps only if the last are older than this; else the site's, else 0.",
        least=0,
    )
    max_missing: float | None = _setting(
        None,
        "build",
        "Percentage of the headings that a full export may lack; else the site's, else 1.",
        least=0,
        kind=float,
    )

    host: str = _setting("127.0.0.1", "serve", "Address to listen on.", metavar="HOST")
    port: int = _setting(8000, "serve", "Port to listen on; 0 takes a free one.", least=0)
    server_workers: int = _setting(0, "serve", "HTTP processes; 0 is one per core.", least=0)
    access_log: str = _setting(
        "", "serve", "File to log each request in; - is stdout.", metavar="FILE"
    )
    sparql_workers: int = _setting(2, "serve", "Queries that run at once.", least=1)
    sparql_queue: int = _setting(32, "serve", "Queries that may wait for their turn.", least=0)
    sparql_cache: int = _setting(
        64, "serve", "MB that each HTTP process keeps repeated queries' answers in.", least=0
    )
    sparql_backend: str = _setting(
        "", "serve", "Outside SPARQL endpoint to send queries to.", metavar="URL"
    )

    sparql_graph: str = _setting(
        "",
        "graph",
        "Graph that holds the data in an outside store; by default the base URL.",
        metavar="IRI",
    )

    sparql_timeout: float = _setting(30.0, "sparql", "Seconds that a query may take.", least=0.01)
    sparql_memory: int = _setting(1024, "sparql", "Memory that a query may use, in MB.", least=1)
    sparql_max_query: int = _setting(100_000, "sparql", "Longest query, in bytes.", least=1)
    sparql_max_nesting: int = _setting(64, "sparql", "Deepest nesting in a query.", least=1)
    sparql_max_result: int = _setting(50_000_000, "sparql", "Largest result, in bytes.", least=1)
    allow_service: tuple[str, ...] = _setting(
        (), "sparql", "An endpoint that SERVICE may call.", metavar="URL"
    )

    def __post_init__(self) -> None:
        for setting in fields(self):
            object.__setattr__(self, setting.name, _validate(setting, getattr(self, setting.name)))
        for name in ("private_fields", "public_fields"):
            object.__setattr__(self, name, field_names(name, getattr(self, name)))
        flags = {_flag(typed) for typed in self.hidden_when if typed}
        object.__setattr__(self, "hidden_when", tuple(sorted(flags)))
        self._check_naming()
        if "001" in self.private_fields:
            raise SettingsError("private_fields cannot hold 001, since a URI is made of it")
        if self.base:
            object.__setattr__(self, "base", _base_url(self.base))
        if self.licence:
            _check_url("licence", self.licence)
        if self.catalogue_url:
            if "{id}" not in self.catalogue_url:
                raise SettingsError("catalogue_url must contain {id}, where the 001 goes")
            _check_url("catalogue_url", self.catalogue_url.replace("{id}", "1"))
        if not (self.contact.isascii() and self.contact.isprintable()):
            raise SettingsError(f"contact must be one line of ASCII text, not {self.contact!r}")
        if self.port > 65535:
            raise SettingsError(f"port must be at most 65535, not {self.port}")

    def _check_naming(self) -> None:
        source = self.source.strip()
        is_taken = source.lower() in (*ROUTES, "auth", OWN_SOURCE)
        if source and (is_taken or not _SOURCE.fullmatch(source)):
            raise SettingsError(
                f"source cannot be {source!r}. It stands in URIs, so it must be a short code in "
                "Latin letters and digits, as BY-GOB, that the site has no other use for"
            )
        object.__setattr__(self, "source", source)
        object.__setattr__(self, "uri_template", _uri_template(self.uri_template))
        try:
            if self.id_pattern and not re.compile(self.id_pattern).groups:
                raise re.error("it has no group in brackets")
        except re.error as error:
            raise SettingsError(
                f"id_pattern {self.id_pattern!r} must be a regular expression with a group for the "
                f"id, as 'ar(\\d+)$': {error}"
            ) from None
        names = field_names("id_field", (self.id_field,))
        if len(names) > 1 or any("$" not in name and name > "009" for name in names):
            raise SettingsError(
                f"id_field must be one subfield, not {self.id_field!r}; in a shell, quote it, as "
                "'024$a'"
            )
        object.__setattr__(self, "id_field", "".join(names))


def collides_with_route(name: str) -> bool:
    """Tells whether a URI under the base, or its document, would be an address of the site's."""
    first = name.removeprefix("auth/").partition("/")[0]
    if name.startswith("auth/"):
        return name.count("/") > 1 and first in ("auth", "work", "scheme", "class", "code")
    return first in ROUTES or first == "auth"


def by_language(texts: Texts) -> dict[str, str]:
    """Gives a setting's texts by language. That of a single text is empty."""
    return ({"": texts} if texts else {}) if isinstance(texts, str) else dict(texts)


def in_language(texts: Texts, language: str = "") -> tuple[str, str]:
    """Chooses the text in a language, or else the best other, and gives it after its language."""
    found = by_language(texts)
    chosen = next((one for one in (language, "", *LANGUAGES) if one in found), "")
    return chosen, found.get(chosen, "")


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    """Refuses a value that is not one of the choices."""
    if value not in choices:
        raise SettingsError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def core_count() -> int:
    """Counts the cores that this process may use, which is what 0 workers means."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def flag_name(setting: Field[Any]) -> str:
    """Gives the command-line flag of a setting."""
    return "--" + str(setting.metadata.get("flag", setting.name)).replace("_", "-")


def takes_several(setting: Field[Any]) -> bool:
    """Tells whether a setting holds a list or a table."""
    return setting.metadata["kind"] in (tuple, dict)


def load_settings(file: str | os.PathLike[str] | None = None, **overrides: Any) -> Settings:
    """Reads settings from a TOML file, then the environment, then `overrides`; the later wins."""
    file = file or os.environ.get(ENVIRONMENT_PREFIX + "CONFIG")
    values = _read_file(Path(file or DEFAULT_FILE)) if file or Path(DEFAULT_FILE).exists() else {}
    for setting in fields(Settings):
        text = os.environ.get(ENVIRONMENT_PREFIX + setting.name.upper())
        if text is not None:
            values[setting.name] = text.split() if takes_several(setting) else text
    if overrides.get("source", values.get("source")) != values.get("source"):
        # The file speaks of its own source's ids, and not of a partner's.
        values = {name: one for name, one in values.items() if not name.startswith("id_")}
    rules = {**_rule_table(values.get("rules", {})), **_rule_table(overrides.get("rules", {}))}
    return Settings(**{**values, **overrides, "rules": rules})


def _read_file(path: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: not valid TOML: {error}") from error
    values = {key.replace("-", "_"): value for key, value in values.items()}
    if unknown := sorted(values.keys() - {setting.name for setting in fields(Settings)}):
        raise SettingsError(f"{path}: there is no setting named {unknown[0]!r}")
    return values


def _validate(setting: Field[Any], value: Any) -> Any:
    """Converts a value, which may have come as text, to the setting's type and checks it."""
    if setting.name == "rules":
        return _rule_table(value)
    if setting.metadata.get("by_language"):
        return _texts(setting.name, value)
    if value is None and setting.default is None:
        return None
    kind = setting.metadata["kind"]
    try:
        value = _convert(kind, value)
    except (KeyError, TypeError, ValueError):
        wanted = {bool: "true or false", int: "a whole number", float: "a number"}.get(kind, "text")
        raise SettingsError(f"{setting.name} must be {wanted}, not {value!r}") from None
    choices, least = setting.metadata.get("choices"), setting.metadata.get("least")
    if choices and value != setting.default:
        check_choice(setting.name, value, choices)
    if least is not None and not least <= value < float("inf"):
        raise SettingsError(f"{setting.name} must be at least {least}, not {value}")
    return value


def _convert(kind: type, value: Any) -> Any:
    if kind is bool:
        return _BOOLEANS[str(value).lower()]
    if kind is tuple:
        values = [value] if isinstance(value, str | os.PathLike) else value
        return tuple(os.fspath(one) for one in values)
    return os.fspath(value) if kind is str else kind(str(value))


def _texts(setting: str, value: Any) -> Texts:
    """Reads a text, a table by language, or flags such as "be=Назва"."""
    if not isinstance(value, Mapping):
        given = value if isinstance(value, list | tuple) else [value]
        value = {}
        for one in given:
            flag = re.fullmatch("([a-z]{2})=(.*)", str(one), re.DOTALL)
            language, text = flag.groups() if flag else ("", one)
            value[language] = text
    texts = {}
    for language, text in value.items():
        if language not in ("", *LANGUAGES):
            raise SettingsError(f"{setting} may be given in be, ru and en, not in {language!r}")
        if not isinstance(text, str | os.PathLike):
            raise SettingsError(f"{setting} must be text, not {text!r}")
        if text:
            texts[language] = os.fspath(text)
    return texts if any(texts) else texts.get("", "")


def _uri_template(typed: str) -> str:
    template = typed.strip().removeprefix("/")
    if not template:
        return ""
    is_plain = all(_TEMPLATE_PART.fullmatch(one) and one.strip(".") for one in template.split("/"))
    if "{id}" not in template or not is_plain:
        raise SettingsError(
            "uri_template must be what follows the base, with {id} in it, as '{kind}/{id}'. It may "
            f"have {{kind}}, {{source}}, Latin letters, digits and ._-:/ only, unlike {typed!r}"
        )
    example = template.replace("{source}/", "").format(kind="person", id="123", source="")
    if collides_with_route(example):
        raise SettingsError(
            f"uri_template {typed!r} would give URIs such as {example}, where the site has "
            "addresses of its own; begin it with another word"
        )
    return template


def _rule_table(value: Any) -> dict[str, str]:
    if isinstance(value, list | tuple):
        value = {str(pair).partition("=")[0]: str(pair).partition("=")[2] for pair in value}
    if not isinstance(value, Mapping):
        raise SettingsError(f"rules must be a table of codes and severities, not {value!r}")
    for code, severity in value.items():
        if severity not in (*SEVERITIES, "off"):
            raise SettingsError(
                f"rule {code} must be set to error, warning, info or off, not {severity!r}"
            )
    return dict(value)


def field_names(setting: str, values: tuple[str, ...]) -> tuple[str, ...]:
    """Spells tags and subfields in one way: "810 $b$z, sta" gives 810$b, 810$z and STA."""
    names = []
    for typed in re.sub(r"\s+\$", "$", " ".join(values)).replace(",", " ").split():
        match = _FIELD_NAME.fullmatch(typed)
        if not match:
            raise SettingsError(
                f"{setting} takes a tag or a subfield in Latin letters, as 340 or 810$b, "
                f"not {typed!r}"
            )
        tag, codes = match[1].upper(), match[2].replace("$", "")
        names += [f"{tag}${code}" for code in codes] or [tag]
    return tuple(sorted(set(names)))


def _flag(typed: str) -> str:
    """Spells a flag as 995$x=1, or as 995$x or 995 where any value counts."""
    place, sign, value = (part.strip() for part in typed.partition("="))
    names = field_names("hidden_when", (place,))
    if len(names) != 1 or (sign and not value):
        raise SettingsError(f"hidden_when takes one flag at a time, as 995$x=1, not {typed!r}")
    if value and "$" not in names[0] and names[0].isdigit() and names[0] > "009":
        raise SettingsError(
            f"hidden_when: {typed!r} names no subfield; in a shell, quote it, as '995$x=1'"
        )
    return names[0] + sign + value


def _check_url(name: str, url: str) -> None:
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or _NOT_IN_IRI.search(re.sub(r"//\[[0-9A-Fa-f:]+\]", "//", url, count=1)):
        raise SettingsError(f"{name} must be an http or https URL, not {url!r}")


def _base_url(url: str) -> str:
    _check_url("base", url)
    if "?" in url or "#" in url:
        raise SettingsError(f"base cannot have a query or a fragment: {url!r}")
    return url if url.endswith("/") else url + "/"
