"""Offers the public functions, which the command line calls too.

Heavy imports wait for the call, so importing the package is instant.

The functions that return a report share three arguments, for inputs of any size. `progress` hears
of each stage. `on_checked` is given the run while its findings are on disk, to stream them from.
With `keep_findings=False` the report has the summary alone, and memory stays bounded.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeAlias

from belmarc_ld.errors import ReleaseRefusedError
from belmarc_ld.publish.outcome import BuildReport
from belmarc_ld.records.findings import Finding, Report
from belmarc_ld.records.progress import Progress
from belmarc_ld.settings import Settings, check_choice

if TYPE_CHECKING:
    import flask
    import rdflib

    from belmarc_ld.publish.apply import Outcome
    from belmarc_ld.publish.run import Run
    from belmarc_ld.records.splitting import Source

Sources: TypeAlias = "Source | Iterable[Source]"
OnChecked: TypeAlias = "Callable[[Run], object]"
Vocabulary: TypeAlias = Literal["skos", "mads", "both"]


def convert(
    sources: Sources,
    *,
    base: str = "",
    vocab: Vocabulary = "both",
    settings: Settings | None = None,
    on_finding: Callable[[Finding], None] | None = None,
) -> rdflib.Graph:
    """Converts files or pymarc records to a graph in memory.

    `on_finding` hears of each fault met on the way. Without it, a record that is left out
    is a warning in the `belmarc_ld` log.
    """
    import logging

    import rdflib

    from belmarc_ld.mapping.rdf.turtle import PREFIXES
    from belmarc_ld.publish.convert import serialize_graph

    graph = rdflib.Graph(bind_namespaces="none")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    with _open_conversion(sources, _override(settings, base=base), vocab) as run:
        for fragment in serialize_graph(run, "ntriples", vocab):
            graph.parse(data=fragment.decode(), format="nt")  # no blank node spans two fragments
        for finding in (one.finding for one in run.iter_findings()):
            if on_finding:
                on_finding(finding)
            elif finding.severity == "error":
                place = finding.file, finding.position, finding.message
                logging.getLogger("belmarc_ld").warning("%s, record %d: %s", *place)
    return graph


def convert_to_file(
    sources: Sources,
    output: str | os.PathLike[str] | BinaryIO,
    *,
    to: str = "",
    base: str = "",
    vocab: Vocabulary = "both",
    settings: Settings | None = None,
    progress: Progress | None = None,
    on_checked: OnChecked | None = None,
    keep_findings: bool = True,
) -> Report:
    """Converts files or pymarc records, and streams the graph to a file or a binary stream.

    The format is `to`, else what the file's name ends in, else Turtle. A .gz file is gzipped.
    """
    from belmarc_ld.publish import convert as converting
    from belmarc_ld.records.files import check_writable

    target = Path(output) if isinstance(output, str | os.PathLike) else output
    if isinstance(target, Path):
        check_writable(target)
        to = to or converting.format_of(target)
    to = to or "turtle"
    check_choice("to", to, converting.OUTPUT_FORMATS)
    vocab = "both" if to == converting.CSV else vocab  # the table takes its types from MADS
    with _open_conversion(sources, _override(settings, base=base), vocab, progress) as run:
        converting.write_fragments(converting.serialize_graph(run, to, vocab), target)
        return _report(run, on_checked, keep_findings)


def check(
    sources: Sources,
    *,
    base: str = "",
    site: str | os.PathLike[str] = "",
    settings: Settings | None = None,
    progress: Progress | None = None,
    on_checked: OnChecked | None = None,
    keep_findings: bool = True,
) -> Report:
    """Finds what is wrong in files or pymarc records, by the rules and the SHACL shapes.

    Catalogue records are checked against the headings of `site` too, if that is given.
    """
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.publish.run import open_run
    from belmarc_ld.publish.validation import validate_run

    index = open_site(site).current().index() if site else None
    with open_run(_override(settings, base=base), progress) as run:
        run.read(_each_source(sources))
        run.link_input(index)
        validate_run(run)
        return _report(run, on_checked, keep_findings)


def build(
    sources: Sources,
    *,
    site: str | os.PathLike[str] = "",
    base: str = "",
    update: bool = False,
    force: bool = False,
    draft: bool = False,
    clear: Iterable[str] = (),
    settings: Settings | None = None,
    progress: Progress | None = None,
    on_checked: OnChecked | None = None,
    keep_findings: bool = True,
) -> BuildReport:
    """Makes a checked release current in the site folder, or raises ReleaseRefusedError.

    If nothing has changed, it makes none. A `draft` waits for `publish_draft`.
    `clear` names settings that the site is to forget.
    """
    from belmarc_ld.publish import build as releases

    settings, each = _override(settings, base=base, site=site), _each_source(sources)
    publish = partial(
        releases.build, each, settings, update=update, force=force, as_draft=draft, clear=clear
    )
    return _publish(publish, progress, on_checked, keep_findings)


def harvest(
    url: str,
    *,
    set_spec: str = "",
    metadata_prefix: str = "marcxml",
    site: str | os.PathLike[str] = "",
    base: str = "",
    full: bool = False,
    force: bool = False,
    draft: bool = False,
    clear: Iterable[str] = (),
    timeout: float = 120,
    settings: Settings | None = None,
    progress: Progress | None = None,
    on_checked: OnChecked | None = None,
    keep_findings: bool = True,
) -> BuildReport:
    """Publishes what an OAI-PMH provider has changed since the last time.

    With `full`, it takes all of the provider's records for the whole file, as a full build does.
    `timeout` is the longest silence of the provider, in seconds.
    """
    from belmarc_ld.publish import harvest as harvesting

    publish = partial(
        harvesting.harvest,
        harvesting.HarvestSource(url, set_spec, metadata_prefix),
        _override(settings, base=base, site=site),
        full=full,
        force=force,
        as_draft=draft,
        clear=clear,
        timeout=timeout,
    )
    return _publish(publish, progress, on_checked, keep_findings)


def rollback(
    site: str | os.PathLike[str] = "",
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
    on_checked: OnChecked | None = None,
    keep_findings: bool = True,
) -> BuildReport:
    """Withdraws the current release, and publishes the records of the one before it anew."""
    from belmarc_ld.publish import build as releases

    publish = partial(releases.rollback, _override(settings, site=site))
    return _publish(publish, progress, on_checked, keep_findings)


def move(
    site: str | os.PathLike[str] = "",
    *,
    base: str = "",
    uri_template: str = "",
    clear: Iterable[str] = (),
    settings: Settings | None = None,
    progress: Progress | None = None,
    keep_findings: bool = True,
) -> BuildReport:
    """Gives the headings a new base or template. Their old URIs lead to the new ones."""
    from belmarc_ld.publish import build as releases

    settings = _override(settings, base=base, site=site, uri_template=uri_template)
    publish = partial(releases.move, settings, clear=_listed(clear))
    return _publish(publish, progress, None, keep_findings)


def forget(
    ids: str | Iterable[str] = (),
    *,
    fields: str | Iterable[str] = (),
    lift: bool = False,
    site: str | os.PathLike[str] = "",
    settings: Settings | None = None,
    progress: Progress | None = None,
    on_checked: OnChecked | None = None,
    keep_findings: bool = True,
) -> BuildReport:
    """Erases these records for good, or only their `fields`; `lift` ends that.

    With no id, it starts the site's history anew.
    """
    from belmarc_ld.publish import forget as forgetting

    settings = _override(settings, site=site)
    publish = partial(forgetting.forget, _listed(ids), settings, fields=_listed(fields), lift=lift)
    return _publish(publish, progress, on_checked, keep_findings)


def approve(
    ids: str | Iterable[str],
    *,
    reject: bool = False,
    site: str | os.PathLike[str] = "",
    settings: Settings | None = None,
    progress: Progress | None = None,
    keep_findings: bool = True,
) -> BuildReport | None:
    """Publishes held records. It only stores the decision to `reject`, or while a draft waits."""
    from belmarc_ld.publish import decisions

    settings = _override(settings, site=site)
    if not decisions.decide(_listed(ids), settings, reject=reject):
        return None
    return _publish(partial(decisions.publish_approved, settings), progress, None, keep_findings)


def publish_draft(
    site: str | os.PathLike[str] = "",
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> str:
    """Makes the draft live, and gives the name of the release that is then current."""
    from belmarc_ld.publish import decisions

    return decisions.publish_draft(_override(settings, site=site), progress).name


def restore(
    backup: str | os.PathLike[str],
    *,
    site: str | os.PathLike[str] = "",
    settings: Settings | None = None,
    progress: Progress | None = None,
    keep_findings: bool = True,
) -> BuildReport:
    """Checks a backup, and publishes its content as a new release."""
    from belmarc_ld.publish import restore as restoring

    publish = partial(restoring.restore, Path(backup), _override(settings, site=site))
    return _publish(publish, progress, None, keep_findings)


def verify(
    site: str | os.PathLike[str] = "",
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> dict[str, str]:
    """Says what is wrong with each part of a site that is damaged, or differs from a rebuild."""
    from belmarc_ld.publish import verify as verifying

    return verifying.verify(_override(settings, site=site), progress or Progress())


def create_app(
    site: str | os.PathLike[str] = "", *, draft: bool = False, settings: Settings | None = None
) -> flask.Flask:
    """Creates the WSGI application that serves a site folder, or its `draft`."""
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.server import app

    settings = _override(settings, site=site)
    open_site(settings.site)
    return app.create_app(settings, shows_draft=draft)


def _publish(
    publish: Callable[..., Outcome],
    progress: Progress | None,
    on_checked: OnChecked | None,
    keep_findings: bool,
) -> BuildReport:
    """Takes a build's report while its run is open, and returns it or attaches it to a refusal."""
    from belmarc_ld.publish.apply import Observers

    reports: list[Report] = []
    observers = Observers(
        progress, lambda run: reports.append(_report(run, on_checked, keep_findings))
    )
    try:
        release, is_new, headings, works = publish(observers=observers)
    except ReleaseRefusedError as refusal:
        refusal.report = reports[0] if reports else None
        raise
    [report] = reports
    return BuildReport(report.summary, report.findings, release.name, is_new, headings, works)


@contextmanager
def _open_conversion(
    sources: Sources, settings: Settings, vocab: str, progress: Progress | None = None
) -> Iterator[Run]:
    from belmarc_ld.mapping.rdf.describe import VOCABULARIES
    from belmarc_ld.publish.run import open_run

    check_choice("vocab", vocab, VOCABULARIES)
    with open_run(settings, progress, with_mads=vocab != "skos", checked=False) as run:
        run.read(_each_source(sources))
        run.link_input()
        yield run


def _report(run: Run, on_checked: OnChecked | None, keep_findings: bool) -> Report:
    if on_checked:
        on_checked(run)
    return run.report(with_findings=keep_findings)


def _override(settings: Settings | None, **arguments: Any) -> Settings:
    """Puts the arguments that are not empty in place of the settings of the same names."""
    given = {name: value for name, value in arguments.items() if value}
    return replace(settings or Settings(), **given)


def _each_source(sources: Sources) -> Iterable[Source]:
    import pymarc

    return [sources] if isinstance(sources, str | os.PathLike | pymarc.Record) else sources


def _listed(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
