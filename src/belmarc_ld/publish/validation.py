"""Runs the SHACL shapes on a linked run, and turns their results into findings of its records.

The fast engine is young, so pySHACL rechecks a sample and whatever the fast engine reports. If
they differ anywhere, the fast engine is trusted nowhere, and pySHACL checks the whole file.
"""

import logging
import tempfile
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from pyoxigraph import Quad, RdfFormat, Store, parse

from belmarc_ld.errors import ResourceError
from belmarc_ld.mapping.rdf.turtle import HEADER
from belmarc_ld.publish.run import CHUNK, Run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.cross_chunk import suspect_links
from belmarc_ld.shapes.engines import PYSHACL, SH, SHAPES, ShapeResult, validate
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.resources import (
    PathRange,
    path_ranges,
    resources,
    top_concepts,
)
from belmarc_ld.store.work_database import Origin

if TYPE_CHECKING:
    from belmarc_ld.shapes.custom import CustomShapes

SAMPLE_SIZE = 500  # the records that pySHACL rechecks
WINDOW_SAMPLE_SIZE = 40  # of a night's changes, so that they do not wait for it

_CUSTOM_CODES = {SH + "Warning": "shape-warning", SH + "Info": "shape-info"}
_CUSTOM_VIOLATION = "shape-violation"  # also for a severity that SHACL does not define

Recheck = Future[list[ShapeResult]]

logger = logging.getLogger(__name__)


def validate_run(run: Run) -> None:
    """Checks the shapes of a run that writes no release."""
    run.progress.stage("Checking shapes", run.work_db.count_headings())
    recheck = start_recheck(run)
    finish_validation(run, _validate_graph(run, run.settings.engine), recheck)


def start_recheck(run: Run, size: int = 0) -> Recheck | None:
    """Gives pySHACL its sample, which a worker checks while the others do pass two."""
    if run.settings.engine == PYSHACL:
        return None
    return run.workers.submit(validate, _sample(run, size or SAMPLE_SIZE), PYSHACL)


def finish_validation(run: Run, results: Iterable[ShapeResult], recheck: Recheck | None) -> None:
    """Completes the results of the chunks, adds them as findings, and sets `run.conforms`.

    The links between chunks, the recheck and the custom shapes are still to do. No worker may be
    reading the work database.
    """
    run.work_db.db.commit()
    found = set(results)
    if links := suspect_links(run.work_db.db, run.base):
        found.update(validate(links, run.settings.engine))
    if recheck:
        found = _settle(run, links, found, set(recheck.result()))
    if run.settings.shapes:
        found.update(_validate_custom(run))
    run.conforms = all(result.severity in _CUSTOM_CODES for result in found)
    for result in sorted(found):
        _add_finding(run, result)
    run.work_db.db.commit()


def _sample(run: Run, size: int) -> str:
    """Writes some headings, or all of a small input, with the codes that they mention.

    The seed is the number of headings: one input always gets one sample, and a file that grows
    gets another with each release.
    """
    db, count = run.work_db.db, run.work_db.count_headings()
    records = count - run.work_db.count_headings(f"origin = {Origin.CITED}")
    if records <= size:
        spans = list(path_ranges(db, CHUNK))
    else:
        chosen = set(Random(count).sample(range(count), size * count // records))
        spans = [span for place, span in enumerate(path_ranges(db, 1)) if place in chosen]
    sample = [resource for span in spans for resource in resources(db, span, run.base)]
    used = {path for resource in sample for path in resource.own.mentioned()}
    # The top concepts of a large file would outweigh the sample.
    tops = top_concepts(db) if records <= size else {}
    sample += run.codes.resources(used, tops)
    return "".join([resource.turtle() for resource in sample])


def _settle(
    run: Run, links: str, fast: set[ShapeResult], sampled: set[ShapeResult]
) -> set[ShapeResult]:
    """Gives the results that count, having compared the two engines on the same chunks."""
    confirmed = set(validate(links, PYSHACL)) if links else set()
    if not (fast or sampled or confirmed):
        return fast
    spans = _chunks_of(run, fast | sampled)
    confirmed.update(_validate_graph(run, PYSHACL, spans))
    if confirmed == fast:
        return fast | sampled  # the sample may join two headings that the chunks keep apart
    if spans is not None:
        logger.info("the SHACL engines differ, so pySHACL checks the whole file")
        run.progress.stage("Rechecking with pySHACL", run.work_db.count_headings())
        confirmed.update(_validate_graph(run, PYSHACL))
    missed, invented = confirmed - fast, fast - confirmed
    example = min(missed or invented)
    details = {"missed": str(len(missed)), "invented": str(len(invented))}
    details |= {"where": f"<{example.focus}>", "name": example.shape.removeprefix(SHAPES)}
    run.inbox.add_finding(None, RawFinding("engines-differ", details))
    return confirmed | sampled


def _chunks_of(run: Run, results: set[ShapeResult]) -> list[PathRange] | None:
    """Finds the chunks that the results are about, or None if one is about no heading."""
    paths = {_focus_path(run, result) for result in results}
    if not all(map(run.work_db.heading_at, paths)):
        return None
    spans = list(path_ranges(run.work_db.db, CHUNK))
    last_paths = [last for _, last in spans]
    return sorted({spans[bisect_left(last_paths, path)] for path in paths})


def _focus_path(run: Run, result: ShapeResult) -> str:
    return run.minter.uris.path(result.focus.removeprefix(run.base).partition("#")[0])


def _add_finding(run: Run, result: ShapeResult) -> None:
    code = result.shape.removeprefix(SHAPES)
    if code == result.shape or code not in all_rules():
        code = _CUSTOM_CODES.get(result.severity, _CUSTOM_VIOLATION)
    heading = run.work_db.heading_at(_focus_path(run, result))
    where = f"{heading.label} <{result.focus}>".lstrip() if heading else f"<{result.focus}>"
    if result.value not in ("", result.focus):
        where += f" → {result.value}"
    name = f"<{result.shape}>" if result.shape else "[ ]"
    details = {**result._asdict(), "where": where, "name": name}
    run.work_db.add_finding(heading, RawFinding(code, details))


def needs_whole_graph(run: Run) -> bool:
    """Tells whether a custom shape may look beyond the heading that it is about."""
    paths = run.settings.shapes
    return bool(paths) and _custom_shapes(run.folder, paths).need_whole_store


def _validate_graph(
    run: Run, engine: str, spans: list[PathRange] | None = None
) -> list[ShapeResult]:
    """Checks the chunks in `spans`, or else the whole file, with the codes that they mention."""
    chunks = path_ranges(run.work_db.db, CHUNK) if spans is None else spans
    return list(chain.from_iterable(run.map_graph(partial(validate, engine=engine), chunks)))


def _validate_custom(run: Run) -> list[ShapeResult]:
    run.progress.stage("Checking your shapes", run.work_db.count_headings())
    spans = path_ranges(run.work_db.db, CHUNK)
    shapes = _custom_shapes(run.folder, run.settings.shapes)
    if not shapes.need_whole_store:
        work = partial(_validate_custom_chunk, run.folder, run.settings)
        return list(chain.from_iterable(run.map_graph(work, spans)))
    with tempfile.TemporaryDirectory(dir=run.folder) as folder:
        try:
            store = Store(folder)
            store.bulk_extend(chain.from_iterable(map(_quads, run.map_graph(str, spans))))
        except OSError as error:
            raise ResourceError(f"cannot write in {folder}: {error}") from error
        try:
            return shapes.validate(store, run.settings.language)
        finally:
            del store  # closes it before its folder goes


def _validate_custom_chunk(folder: Path, settings: Settings, turtle: str) -> list[ShapeResult]:
    store = Store()
    store.extend(_quads(turtle))
    return _custom_shapes(folder, settings.shapes).validate(store, settings.language)


@lru_cache(maxsize=1)
def _custom_shapes(folder: Path, paths: tuple[str, ...]) -> "CustomShapes":
    """Reads the shapes once in each process of a run. Its `folder` tells one run from the next."""
    from belmarc_ld.shapes.custom import read_custom_shapes

    return read_custom_shapes(paths)


def _quads(turtle: str) -> Iterator[Quad]:
    return parse(HEADER + turtle, RdfFormat.TURTLE)
