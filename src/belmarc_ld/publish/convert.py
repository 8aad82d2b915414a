"""Pass two of a conversion: writes the graph in one format, as a stream of bytes."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import BinaryIO

from isal.igzip import IGzipFile

from belmarc_ld.errors import ResourceError
from belmarc_ld.mapping.rdf.formats import FORMATS, serialize_fragments
from belmarc_ld.mapping.uris import Naming
from belmarc_ld.publish.heading_table import table_head, table_rows
from belmarc_ld.publish.run import CHUNK, Run
from belmarc_ld.records.files import atomic_write
from belmarc_ld.store import databases
from belmarc_ld.store.minted_uris import Uris
from belmarc_ld.store.resources import PathRange, path_ranges, resources

CSV = "csv"
OUTPUT_FORMATS = (*FORMATS, CSV)
_BY_SUFFIX = {f".{one.extension}": name for name, one in FORMATS.items()} | {".csv": CSV}
_MAY_BE_TURTLE = ("", ".n3", ".turtle")

_log = logging.getLogger(__name__)


def serialize_graph(run: Run, to: str, vocabulary: str) -> Iterator[bytes]:
    """Yields the graph of a linked run in fragments, so that it is never whole in memory."""
    run.progress.stage("Writing", run.work_db.count_headings())
    spans = path_ranges(run.work_db.db, CHUNK)
    if to == CSV:
        yield table_head(run.settings.language)
        work = partial(_tabulate_chunk, run.work_db.path, run.base, run.settings.language)
        for rows, count in run.workers.map(work, spans):
            run.progress.advance(count)
            yield rows
        return
    rdf_format, separator = FORMATS[to], b""
    yield rdf_format.head
    for fragment in run.map_graph(partial(serialize_fragments, names=[to]), spans, vocabulary):
        if fragment[to]:
            yield separator + fragment[to]
            separator = rdf_format.separator
    yield rdf_format.foot


def _tabulate_chunk(work_db: Path, base: str, language: str, span: PathRange) -> tuple[bytes, int]:
    with closing(databases.read(work_db)) as db:
        chunk = list(resources(db, span, base))
        return table_rows(chunk, Uris(Naming(base), db), language), len(chunk)


def format_of(output: Path) -> str:
    """Names the format that a file's name ends in, which is Turtle if it ends in no other."""
    suffix = Path(output.name.lower().removesuffix(".gz")).suffix
    if suffix not in (*_BY_SUFFIX, *_MAY_BE_TURTLE):
        _log.warning(
            "Warning: writing Turtle to %s, since %s names no format. For another format, "
            "use --to or end the name in one of %s.",
            output,
            suffix,
            ", ".join(_BY_SUFFIX),
        )
    return _BY_SUFFIX.get(suffix, "turtle")


def write_fragments(fragments: Iterable[bytes], output: Path | BinaryIO) -> None:
    """Writes to a stream, or to a file that appears whole or not at all, gzipped if it is .gz."""
    if not isinstance(output, Path):
        try:
            output.writelines(fragments)
            output.flush()
        except BrokenPipeError:
            raise  # the command line ends quietly, as `convert | head` expects
        except OSError as error:
            raise ResourceError(f"cannot write the output: {error.strerror}") from error
        return
    with atomic_write(output) as file:
        if output.suffix.lower() == ".gz":
            with IGzipFile("", "wb", fileobj=file, mtime=0) as packed:  # type: ignore[no-untyped-call]
                packed.writelines(fragments)
        else:
            file.writelines(fragments)
