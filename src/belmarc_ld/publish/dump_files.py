"""Joins compressed parts into the files of the dumps."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from belmarc_ld.mapping.rdf.formats import FORMATS
from belmarc_ld.mapping.rdf.turtle import block, pair_lines
from belmarc_ld.publish.gzip_parts import GzipFile, Part, StoredPart, compress
from belmarc_ld.store.code_resources import Credits
from belmarc_ld.store.dump_kinds import DUMP_KINDS, dump_name
from belmarc_ld.store.manifest import ALL, BILINGUAL, SKOS, WORKS, Dump


class DumpKey(NamedTuple):
    """Tells which dump a part belongs to."""

    content: str
    rdf_format: str = "turtle"  # means nothing for a kind that is not RDF
    scheme: str = ""


DumpPart = tuple[DumpKey, Part | StoredPart]


@lru_cache(maxsize=4096)
def file_name(key: DumpKey) -> str:
    """Names the file of a dump."""
    return dump_name(key.content, key.rdf_format, key.scheme)


def describe_dump(path: Path, content: str, title: str, media_type: str, scheme: str = "") -> Dump:
    """Makes the manifest's entry for a finished file in `dumps/`. `title` names its format."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return Dump(
        name=path.name,
        content=content,
        scheme=scheme,
        format=title,
        media_type=media_type,
        size=path.stat().st_size,
        sha256=digest,
    )


class DumpWriter:
    """Joins the chunks' compressed parts into the dumps."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[DumpKey, GzipFile] = {}
        folder.mkdir()
        for key in (*(DumpKey(ALL, name) for name in FORMATS), DumpKey(SKOS), DumpKey(BILINGUAL)):
            self._file(key)  # these are there even if they are empty

    def add(self, parts: Iterable[DumpPart]) -> list[tuple[Any, ...]]:
        """Appends each part to its dump, which the first part creates, and says where it lies."""
        return [
            (tuple(key), *self._file(key).add(part), part.crc, part.size) for key, part in parts
        ]

    def credit_works(self, base: str, credits: Credits) -> None:
        """Makes the dump of works state the credits of itself, as it has no scheme to do so."""
        key = DumpKey(WORKS)
        uri = f"{base}{self.folder.name}/{file_name(key)}"
        pairs, publisher = credits.describe(uri)
        if pairs and key in self._files:
            turtle = block(f"<{uri}>", pair_lines(pairs)) + publisher
            self._files[key].add(compress(turtle.encode()))

    def close(self) -> None:
        """Ends every dump."""
        for file in self._files.values():
            file.close()

    def listing(self) -> Iterator[Dump]:
        """Describes the closed dumps, in the order in which they are offered."""
        order = list(DUMP_KINDS)
        for key in sorted(self._files, key=lambda key: (order.index(key.content), key.scheme)):
            kind, rdf_format = DUMP_KINDS[key.content], FORMATS[key.rdf_format]
            yield describe_dump(
                self._files[key].path,
                key.content,
                kind.format or rdf_format.title,
                kind.media_type or rdf_format.media_type,
                key.scheme,
            )

    def _file(self, key: DumpKey) -> GzipFile:
        if key not in self._files:
            rdf_format, path = FORMATS[key.rdf_format], self.folder / file_name(key)
            frame = rdf_format.head, rdf_format.separator, rdf_format.foot
            self._files[key] = GzipFile(path, *(() if DUMP_KINDS[key.content].format else frame))
        return self._files[key]
