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
from itertools import chain, islice
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from pyoxigraph import Quad, RdfFormat, Store, parse

from belmarc_ld.errors import ResourceError
from belmarc_ld.mapping.captions import read_captions
from belmarc_ld.mapping.rdf.turtle import HEADER
from belmarc_ld.publish.run import CHUNK, Run
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.settings import Settings
from belmarc_ld.shapes.engines import PYSHACL, SH, SHAPES, ShapeResult, validate
from belmarc_ld.shapes.rules.links.cross_chunk import suspect_links
from belmarc_ld.shapes.rules.registry import all_rules
from belmarc_ld.store.code_resources import Captions, CodeResources, Credits
from belmarc_ld.store.resources import (
    PathRange,
    path_ranges,
    resources,
    top_concepts,
    turtle_of,
)
from belmarc_ld.store.tables import Origin

if TYPE_CHECKING:
    from belmarc_ld.shapes.custom import CustomShapes

SAMPLE_SIZE = 500  # the records that pySHACL rechecks
WINDOW_SAMPLE_SIZE = 40  # of a night's changes, so that they do not wait for it

_CUSTOM = "custom"  # in place of an engine's name: the custom shapes, which run on pySHACL
_CUSTOM_CODES = {SH + "Warning": "shape-warning", SH + "Info": "shape-info"}
_CUSTOM_VIOLATION = "shape-violation"  # also for a severity that SHACL does not define

Recheck = Future[list[ShapeResult]]

logger = logging.getLogger(__name__)


def validate_run(run: Run) -> None:
    """Checks the shapes of a run that writes no release."""
    run.progress.stage("Checking shapes", run.work_db.count_headings())
    captions = read_captions(run.settings.grnti_captions)
    recheck = start_recheck(run, captions)
    results = list(_validate_chunks(run, captions, run.settings.engine))
    finish_validation(run, results, captions, recheck)


def start_recheck(run: Run, captions: Captions, size: int = 0) -> Recheck | None:
    """Gives pySHACL its sample, which a worker checks while the others do pass two."""
    if run.settings.engine == PYSHACL:
        return None
    return run.workers.submit(validate, _sample(run, captions, size or SAMPLE_SIZE), PYSHACL)


def finish_validation(
    run: Run, results: Iterable[ShapeResult], captions: Captions, recheck: Recheck | None = None
) -> None:
    """Completes the results of the chunks, adds them as findings, and sets `run.conforms`.

    The links between chunks, the recheck and the custom shapes are still to do. No worker may be
    reading the work database.
    """
    run.work_db.db.commit()
    found = set(results)
    if links := suspect_links(run.work_db.db, run.base):
        found.update(validate(links, run.settings.engine))
    if recheck := recheck or start_recheck(run, captions):
        found = _settle(run, captions, links, found, set(recheck.result()))
    if run.settings.shapes:
        found.update(_validate_custom(run, captions))
    run.conforms = all(result.severity in _CUSTOM_CODES for result in found)
    for result in sorted(found):
        _add_finding(run, result)
    run.work_db.db.commit()


def _sample(run: Run, captions: Captions, size: int) -> str:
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
    sample += _code_resources(run, captions).resources(used, tops)
    return "".join([resource.turtle() for resource in sample])


def _settle(
    run: Run, captions: Captions, links: str, fast: set[ShapeResult], sampled: set[ShapeResult]
) -> set[ShapeResult]:
    """Gives the results that count, having compared the two engines on the same chunks."""
    confirmed = set(validate(links, PYSHACL)) if links else set()
    if not (fast or sampled or confirmed):
        return fast
    spans = _chunks_of(run, fast | sampled)
    confirmed.update(_validate_chunks(run, captions, PYSHACL, spans))
    if confirmed == fast:
        return fast | sampled  # the sample may join two headings that the chunks keep apart
    if spans is not None:
        logger.info("the SHACL engines differ, so pySHACL checks the whole file")
        run.progress.stage("Rechecking with pySHACL", run.work_db.count_headings())
        confirmed.update(_validate_chunks(run, captions, PYSHACL))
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
    return (
        bool(run.settings.shapes)
        and _custom_shapes(run.folder, run.settings.shapes).need_whole_store
    )


def _validate_custom(run: Run, captions: Captions) -> list[ShapeResult]:
    run.progress.stage("Checking your shapes", run.work_db.count_headings())
    run.work_db.db.commit()
    shapes = _custom_shapes(run.folder, run.settings.shapes)
    if not shapes.need_whole_store:
        return list(_validate_chunks(run, captions, _CUSTOM))
    with tempfile.TemporaryDirectory(dir=run.work_db.path.parent) as folder:
        try:
            store = Store(folder)
            store.bulk_extend(chain.from_iterable(map(_quads, _all_chunks(run, captions))))
        except OSError as error:
            raise ResourceError(f"cannot write in {folder}: {error}") from error
        try:
            return shapes.validate(store, run.settings.language)
        finally:
            del store  # closes it before its folder goes


@lru_cache(maxsize=1)
def _custom_shapes(folder: Path, paths: tuple[str, ...]) -> "CustomShapes":
    """Reads the shapes once in each process of a run. Its `folder` tells one run from the next."""
    from belmarc_ld.shapes.custom import read_custom_shapes

    return read_custom_shapes(paths)


def _quads(turtle: str) -> Iterator[Quad]:
    return parse(HEADER + turtle, RdfFormat.TURTLE)


def _all_chunks(run: Run, captions: Captions) -> Iterator[str]:
    used: set[str] = set()
    for span in path_ranges(run.work_db.db, CHUNK):
        turtle, mentioned, count = turtle_of(run.work_db.path, run.base, span)
        used |= mentioned
        run.progress.advance(count)
        yield turtle
    yield from _code_chunks(run, captions, used)


def _validate_chunks(
    run: Run, captions: Captions, engine: str, spans: list[PathRange] | None = None
) -> Iterator[ShapeResult]:
    """Checks the chunks in `spans`, or else the whole file, with the codes that they mention."""
    used: set[str] = set()
    work = partial(_validate_span, run.work_db.path, run.base, run.settings, engine)
    jobs = path_ranges(run.work_db.db, CHUNK) if spans is None else spans
    for found, mentioned, count in run.workers.map(work, jobs):
        used |= mentioned
        if spans is None:
            run.progress.advance(count)
        yield from found
    for turtle in _code_chunks(run, captions, used):
        yield from _validate(run.work_db.path, run.settings, engine, turtle)


def _code_resources(run: Run, captions: Captions) -> CodeResources:
    return CodeResources(run.base, captions, Credits.of(run.settings))


def _code_chunks(run: Run, captions: Captions, used: set[str]) -> Iterator[str]:
    codes = _code_resources(run, captions).resources(used, top_concepts(run.work_db.db))
    while chunk := list(islice(codes, CHUNK)):
        yield "".join([code.turtle() for code in chunk])


def _validate_span(
    work_db: Path, base: str, settings: Settings, engine: str, span: PathRange
) -> tuple[list[ShapeResult], set[str], int]:
    turtle, mentioned, count = turtle_of(work_db, base, span)
    return _validate(work_db, settings, engine, turtle), mentioned, count


def _validate(work_db: Path, settings: Settings, engine: str, turtle: str) -> list[ShapeResult]:
    if engine != _CUSTOM:
        return validate(turtle, engine)
    store = Store()
    store.extend(_quads(turtle))
    return _custom_shapes(work_db.parent, settings.shapes).validate(store, settings.language)
