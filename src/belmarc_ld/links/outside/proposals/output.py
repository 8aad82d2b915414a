"""Writes what `link` has found as two SSSOM files: the sure links, and those for review."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import yaml

from belmarc_ld.errors import SettingsError
from belmarc_ld.links.outside.proposals.journal import Journal, Proposal
from belmarc_ld.links.outside.sssom.addresses import loose_address, outside_uri, source_of
from belmarc_ld.links.outside.sssom.terms import (
    ACCEPTED,
    DECISIONS,
    IDENTITIES,
    NEEDS_REVIEW,
    SAME_AS,
)
from belmarc_ld.links.outside.sssom.tsv import open_sssom
from belmarc_ld.mapping.rdf.turtle import fingerprint
from belmarc_ld.records.files import atomic_write
from belmarc_ld.records.spreadsheet import as_text
from belmarc_ld.store.release import Release
from belmarc_ld.store.uris import Uris

Cells = dict[str, str]

_COLUMNS = (
    *("subject_id", "subject_label", "predicate_id", "object_id", "object_label"),
    *("mapping_justification", "comment"),
)
_REVIEW_COLUMNS = (*_COLUMNS[:5], ACCEPTED, *_COLUMNS[5:], "curation_rule_text")
_SITE = re.compile(r"\w+://[^/]*/")
_TOOL = "belmarc-ld"
_NO_LICENCE = "https://w3id.org/sssom/license/unspecified"


class LinkCounts(NamedTuple):
    """Counts the rows that a run of `link` has written."""

    asked: int  # headings, or the rows of an endpoint
    sure: int
    for_review: int
    decided: int  # rows of an earlier review, which were kept
    review_file: Path


class _Prefixes(dict[str, str]):
    """Holds a CURIE map, and adds a prefix for each new namespace."""

    def curie(self, name: str, namespace: str, uri: str) -> str:
        """Contracts a URI. A site whose URIs lie in many folders gets one more prefix for all."""
        if self.get(name, namespace) != namespace and (site := _SITE.match(uri)):
            namespace = site[0]
        while self.setdefault(name, namespace) != namespace:
            name = f"{name}_{fingerprint(namespace, 2)}"
        return f"{name}:{uri.removeprefix(namespace)}"


class Review:
    """Holds the rows of an earlier review that a person has decided on. No run may lose them."""

    def __init__(self, output: Path, uris: Uris) -> None:
        stem = output.name.removesuffix(".tsv").removesuffix(".sssom")
        self.path = output.with_name(f"{stem}.review.sssom.tsv")
        self.rows: list[Cells] = []
        self.prefixes: dict[str, str] = {}
        self.accepted: dict[tuple[str, str], bool] = {}  # by our path and the outside URI
        if not self.path.exists():
            return
        with open_sssom(str(self.path)) as file:
            self.prefixes = file.metadata.get("curie_map") or {}
            for line, cells in file.rows():
                if decision := cells.get(ACCEPTED, "").lower():
                    self.rows.append({column: text for column, text in cells.items() if column})
                    ours, theirs = (
                        file.expand(cells[c], line) for c in ("subject_id", "object_id")
                    )
                    pair = uris.heading_in(ours), _as_published(theirs, uris)
                    self.accepted[pair] = DECISIONS.get(decision, False)


def _as_published(uri: str, uris: Uris) -> str:
    """Spells the other end of a link, which may be a heading of another source of ours."""
    return uris.of(path) if (path := uris.heading_in(uri)) else outside_uri(uri)


def set_id(release: Release, *question: str) -> str:
    """Names the mappings that answer one question: whom `link` asks, and about what."""
    return f"{release.base}mappings/{fingerprint(' '.join(question))}"


def check_replaceable(output: Path, identifier: str, *, restart: bool) -> None:
    """Refuses to write over links that a person made, or that this run would not find again."""
    if not output.is_file() or not output.stat().st_size:
        return
    try:
        with open_sssom(str(output)) as file:
            is_ours = file.text("mapping_tool") == _TOOL and ACCEPTED not in file.columns
            is_other = file.text("mapping_set_id") != identifier and any(file.rows())
    except SettingsError:
        is_ours = False
    if not is_ours:
        raise SettingsError(f"{output} is not a file of sure links from link; name another with -o")
    if is_other and not restart:
        raise SettingsError(
            f"{output} holds the links of another source or scheme; name another file with -o, "
            "or add --restart to replace them"
        )


def write_results(
    journal: Journal, release: Release, output: Path, source: str, identifier: str
) -> LinkCounts:
    """Writes both files. A link that a person or a published mapping has denied is in neither."""
    review = Review(output, release.uris)
    refused = [pair for pair, accepted in review.accepted.items() if not accepted] + [
        (row.path, row.uri)
        for row in release.stored_mappings()
        if row.denied and row.property in IDENTITIES
    ]
    denied = {(path, loose_address(uri)) for path, uri in refused}
    journal.doubt_rivals()
    prefixes = _Prefixes(review.prefixes)

    def rows(*, sure: bool) -> Iterator[Cells]:
        for one in journal.proposals():
            is_open = sure or (one.path, one.uri) not in review.accepted
            if one.sure == sure and is_open and (one.path, loose_address(one.uri)) not in denied:
                yield _cells(one, release.uris, prefixes) | ({} if sure else _FOR_REVIEW)

    def for_review() -> Iterator[Cells]:
        yield from review.rows
        yield from rows(sure=False)

    # The header needs every prefix, so the rows are gone through twice.
    sure, waiting = (sum(1 for _ in rows(sure=sure)) for sure in (True, False))
    metadata = _metadata(release, source, identifier, prefixes)
    added = (column for row in review.rows for column in row)
    columns = [*dict.fromkeys([*_REVIEW_COLUMNS, *added])]
    of_review = {
        "mapping_set_id": f"{identifier}-review",
        "extension_definitions": [{"slot_name": ACCEPTED}],
    }
    _write(review.path, metadata | of_review, columns, for_review())
    _write(output, metadata, _COLUMNS, rows(sure=True))
    return LinkCounts(journal.done, sure, waiting, len(review.rows), review.path)


_FOR_REVIEW = {"curation_rule_text": NEEDS_REVIEW}


def _cells(proposal: Proposal, uris: Uris, prefixes: _Prefixes) -> Cells:
    source = source_of(proposal.uri)
    name = source.name.replace("-", "_").replace(".", "_")
    own = uris.of(proposal.path) + ("#entity" if proposal.property == SAME_AS else "")
    return {
        "subject_id": prefixes.curie("heading", uris.space, own),
        "subject_label": as_text(proposal.label),
        "predicate_id": proposal.property,
        "object_id": prefixes.curie("heading", uris.space, proposal.uri)
        if uris.heading_in(proposal.uri)
        else prefixes.curie(
            name if name[0].isalpha() else f"site_{name}", source.prefix, proposal.uri
        ),
        "object_label": as_text(proposal.other_label),
        "mapping_justification": proposal.justification,
        "comment": as_text(proposal.evidence),
    }


def _metadata(
    release: Release, source: str, identifier: str, prefixes: _Prefixes
) -> dict[str, object]:
    return {
        "curie_map": dict(sorted(prefixes.items())),
        "mapping_set_id": identifier,
        "mapping_set_title": source,
        "license": release.manifest["licence"] or _NO_LICENCE,
        "mapping_tool": _TOOL,
        "mapping_date": date.today().isoformat(),
    }


def _write(
    path: Path, metadata: dict[str, object], columns: Iterable[str], rows: Iterable[Cells]
) -> None:
    header = yaml.safe_dump(metadata, allow_unicode=True, sort_keys=False, width=1 << 20)
    with atomic_write(path) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        text.writelines(f"#{line}\n" for line in header.splitlines())
        writer = csv.DictWriter(text, [*columns], delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
