"""Registers every rule, and applies the severities that the settings give.

A rule is a table in a TOML file in definitions/, or a shape with a dct:source in shapes/shacl/.
"""

import re
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from belmarc_ld.errors import SettingsError
from belmarc_ld.mapping.dialect import DIALECTS, UNIMARC
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.records.findings import SEVERITIES, Finding, RawFinding, Severity
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.engines import SH, SHAPES
from belmarc_ld.translations import Message

_TITLE = "rule title"  # the context of every title in the translations
# What may follow any message: the fate of a hold, a clash of ids, or the code that is likely meant.
REMARKS = {
    "clash": Message(
        "remark", "Several records have the id {target_id}, so settle that first: see duplicate-id."
    ),
    "likely": Message("remark", "Probably {likely} is meant."),
    "held": Message(
        "hold",
        "The record is held, and the URI keeps what it said. If the change is right, "
        "run belmarc-ld approve with this id.",
    ),
    "approved": Message("hold", "The change was approved, and is published."),
    "rejected": Message("hold", "The change was rejected, and is not published."),
}
_UNITS = {
    "byte": Message("place", "byte"),
    "line": Message("place", "line"),
    "record": Message("place", "record"),
}
_SAMPLES = {
    "100": Message("sample", "It has the general data, as in 100 ##$a20260115abely50######ca0"),
    "152": Message("sample", "It names the rules or the vocabulary, as in 152 ##$aRCR$bDVNLB"),
    "310": Message("sample", "It leads to the heading to use, as in 310 1#$aсм.$bЛЕСА"),
    "320": Message("sample", "It has the explanation, as in 320 ##$aText"),
    "801": Message(
        "sample", "It names the library that made the record, as in 801 #0$aBY$bBY-HM0000$c20260115"
    ),
    "999": Message(
        "sample", "It is the library's local field; copy it from a record of the same kind."
    ),
}
# The phrases of which the rules' sources are made. Other names, such as a standard's, stay.
_SOURCE_PHRASES = (
    Message("source", "Typical errors"),
    Message("source", "Subjects manual"),
    Message("source", "Organisations manual"),
    Message("source", "Places manual"),
    Message("source", "Families manual"),
    Message("source", "Access points"),
    Message("source", "BELMARC/Authorities manuals"),
    Message("source", "examples of records"),
    Message("source", "structure of fields"),
    Message("source", "accounting for every subfield"),
    Message("source", "control subfield"),
    Message("source", "record label"),
    *(Message("source", "items"), Message("source", "item"), Message("source", "table")),
    *(Message("source", "leader"), Message("source", "field"), Message("source", "and")),
)


@dataclass(frozen=True, slots=True)
class Rule:
    """Describes a rule: how grave it is, what it rests on, and what it says."""

    code: str
    group: str  # the name of its file
    severity: Severity
    source: str  # the manual's section or the SKOS condition
    title: Message  # a few words that name it in reports
    text: Message  # with a {name} for each of a finding's details

    def source_in(self, language: str) -> str:
        """Cites the manuals by their names in a language."""
        text = self.source
        for phrase in _SOURCE_PHRASES if language != "en" else ():
            text = re.sub(rf"(?i)\b{phrase.text}\b", phrase.translate(language), text)
        return text

    def message(self, details: Mapping[str, str], language: str) -> str:
        """Words a finding of this rule in a language."""
        places = DIALECTS.get(details.get("dialect", ""), UNIMARC).tags._asdict()
        text = self.text.translate(language)
        if "place_en" in details:
            unit, number = details["place_en"].split()
            places = places | {f"place_{language}": f"{_UNITS[unit].translate(language)} {number}"}
        if remark := REMARKS.get(details.get("hold") or details.get("remark", "")):
            text += f" {remark.translate(language)}"
        if self.code == "missing-field" and (sample := _SAMPLES.get(details.get("tag", ""))):
            text += f" {sample.translate(language)}"
        return text.format_map(defaultdict(str, places, **details))


@cache
@cache
def all_rules() -> dict[str, Rule]:
    """Reads every rule, by its code."""
    rules: dict[str, Rule] = {}
    for folder, read in (("rules/definitions", tomllib.loads), ("shacl", _shapes_as_tables)):
        for file in sorted(files("belmarc_ld.shapes").joinpath(folder).iterdir(), key=str):
            group = file.name.partition(".")[0]
            for code, row in read(file.read_text("utf-8")).items():
                if code in rules:
                    raise ValueError(f"two rules have the code {code}")
                title, text = Message(_TITLE, row["title"]), Message(f"rule {code}", row["message"])
                rules[code] = Rule(code, group, row["severity"], row["source"], title, text)
    return rules


def _shapes_as_tables(turtle: str) -> dict[str, Any]:
    """Describes the shapes that are rules as a TOML file of definitions would."""
    keys = {PREFIXES["dct"] + key: key for key in ("title", "source")} | {SH + "message": "message"}
    rows: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for shape, predicate, value, _ in parse(turtle, RdfFormat.TURTLE):
        if isinstance(shape, NamedNode) and isinstance(value, Literal) and predicate.value in keys:
            rows[shape.value.removeprefix(SHAPES)][keys[predicate.value]] = value.value
    return {
        code: row | {"severity": "error", "message": "{where}: " + row["message"]}
        for code, row in rows.items()
        if "source" in row
    }


class RuleRegistry:
    """Applies one run's settings to the rules. Making one finds mistakes in those settings."""

    def __init__(self, settings: Settings) -> None:
        self.language = settings.language
        self._severities: dict[str, Severity | None] = {
            code: rule.severity for code, rule in all_rules().items()
        }
        for code, severity in settings.rules.items():
            if code not in self._severities:
                near = get_close_matches(code, self._severities, 1, 0.8)
                hint = f"did you mean {near[0]}?" if near else "docs/rules.md lists them"
                raise SettingsError(f"there is no rule named {code!r}; {hint}")
            if severity == "off" and all_rules()[code].severity == "error":
                raise SettingsError(f"rule {code} cannot be off: it says what was not published")
            self._severities[code] = severity if severity in SEVERITIES else None
        if settings.shapes:
            from belmarc_ld.shapes.custom import read_custom_shapes

            read_custom_shapes(settings.shapes)

    def severity(self, code: str) -> Severity | None:
        """Gives a rule's severity in this run, or None if it is switched off."""
        return self._severities[code]

    def finding(self, raw: RawFinding, *standing: str) -> Finding | None:
        """Words a finding in the run's language, unless its rule is switched off."""
        severity = self.severity(raw.code)
        if severity is None:
            return None
        message = all_rules()[raw.code].message(raw.details, self.language)
        return Finding(
            raw.code, severity, raw.file, raw.position, raw.record, raw.field, message, *standing
        )
