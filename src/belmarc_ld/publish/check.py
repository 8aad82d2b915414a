"""Applies every rule and shape to some input, and publishes nothing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from belmarc_ld.publish.run import Run, open_run
from belmarc_ld.publish.validation import validate_run
from belmarc_ld.records.progress import Progress
from belmarc_ld.records.reader import Source
from belmarc_ld.settings import Settings


@contextmanager
def run_check(
    sources: Iterable[Source],
    settings: Settings,
    progress: Progress | None = None,
    *,
    site_index: Path | None = None,
) -> Iterator[Run]:
    """Gives a run whose findings are complete.

    Catalogue records may cite the headings in `site_index`, a release's index.
    """
    with open_run(settings, progress) as run:
        run.site_index = site_index
        run.read(sources)
        run.link()
        validate_run(run)
        yield run
