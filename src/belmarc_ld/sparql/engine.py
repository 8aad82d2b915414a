"""Answers one query. Nothing here limits time or memory, so call it only through a pool."""

import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any
from xml.parsers import expat

import pyoxigraph as ox
from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Store, Triple

from belmarc_ld.links.outside import push_marks
from belmarc_ld.links.outside.endpoints import origin, redact, service_name
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.sparql import guards
from belmarc_ld.sparql.errors import (
    BusyError,
    EndpointError,
    MalformedQueryError,
    QueryError,
    QueryTooCostlyError,
    UnsuitableFormatError,
)
from belmarc_ld.sparql.job import EndpointSource, QueryDataset, QueryJob, QueryLimits, ReleaseSource
from belmarc_ld.sparql.remote import SharedPauses
from belmarc_ld.sparql.rewriting import (
    IN_GRAPH,
    has_repeated_path,
    with_caseless_languages,
    with_closed_scopes,
    with_plain_concatenations,
    with_standard_paths,
    without_graph_patterns,
)
from belmarc_ld.sparql.syntax import QueryOutline
from belmarc_ld.sparql.tables import Solution, TableWriter, UnportableTableError, solutions_of
from belmarc_ld.sparql.text_query import TextMatch, TextSearch, has_text_query, with_text_matches

Subject = NamedNode | BlankNode

QueryResult = ox.QuerySolutions | ox.QueryBoolean | Iterable[ox.Triple]

if TYPE_CHECKING:  # a worker is started for a waiting client, so it imports these when needed
    from belmarc_ld.sparql.remote import RemoteEndpoint
    from belmarc_ld.store.release import Release

# Naming no graph at all would let a back end choose, and Virtuoso chooses all that it has.
_NO_GRAPH = "urn:belmarc-ld:empty"
# Jena's name for all the named graphs together, in which Skosmos searches.
_ALL_GRAPHS = "urn:x-arq:UnionGraph"
_CORRECTIONS = (with_caseless_languages, with_plain_concatenations, with_closed_scopes)


def describe_as_select(outline: QueryOutline) -> tuple[list[NamedNode], str]:
    """Returns the resources that a valid DESCRIBE names, and a SELECT for those that it matches."""
    text, tokens = outline.text, outline.tokens
    targets = list(
        itertools.takewhile(lambda t: t.is_iri or t.kind == "variable" or t.text == "*", tokens)
    )
    named = [NamedNode(outline.iri(token)) for token in targets if token.is_iri]
    variables = [token.text for token in targets if not token.is_iri]
    rest = tokens[len(targets) :]
    rest = rest[sum(map(len, outline.clauses("FROM", "NAMED"))) :]
    if not variables or not rest:
        return named, "SELECT (1 AS ?nothing) {}"
    pattern = "" if rest[0].keyword == "WHERE" or rest[0].text == "{" else "{} "
    head = f"{text[: outline.form.start]}SELECT {' '.join(variables)} "
    return named, head + pattern + text[rest[0].start :]


def describe_resources(
    store: Store, resources: Iterable[Subject], graphs: Sequence[NamedNode | DefaultGraph]
) -> Iterator[Triple]:
    """Yields the resources' triples, and those of their blank nodes and own hash IRIs."""
    seen: set[Subject] = set()
    for resource in resources:
        own = resource.value + "#"
        waiting = [resource]
        while waiting:
            subject = waiting.pop()
            if subject in seen:
                continue
            seen.add(subject)
            quads = (q for g in graphs for q in store.quads_for_pattern(subject, None, None, g))
            for triple in dict.fromkeys(quad.triple for quad in quads):
                yield triple
                part = triple.object
                if isinstance(part, BlankNode) or (
                    isinstance(part, NamedNode) and part.value.startswith(own)
                ):
                    waiting.append(part)


def serialize_result(result: QueryResult, media_type: str, limits: QueryLimits) -> bytes:
    """Writes the result in `media_type`, within the result size limit."""
    output = _BoundedBuffer(limits.result_bytes)
    try:
        if isinstance(result, ox.QuerySolutions | ox.QueryBoolean):
            result.serialize(output, ox.QueryResultsFormat.from_media_type(media_type))
        else:
            syntax = ox.RdfFormat.from_media_type(media_type)
            prefixes = None if syntax == ox.RdfFormat.JSON_LD else dict(PREFIXES)
            ox.serialize(result, output, syntax, prefixes=prefixes)
    except OSError as error:
        if str(error).startswith(("JSON-LD", "RDF/XML")):  # and not the store or a SERVICE
            raise _unsuitable_format(media_type) from None
        raise
    answer = output.getvalue()
    if media_type.endswith("+xml"):
        # The engine also writes what XML has no way to say: control characters, or a property
        # whose IRI does not end in a name.
        try:
            expat.ParserCreate(namespace_separator=" ").Parse(answer, True)
        except expat.ExpatError:
            raise _unsuitable_format(media_type) from None
    return answer


def _unsuitable_format(media_type: str) -> UnsuitableFormatError:
    return UnsuitableFormatError(
        f"this result cannot be written as {media_type}; ask for another format"
    )


class _BoundedBuffer(io.BytesIO):
    def __init__(self, limit: int) -> None:
        self._limit = limit

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self._limit:
            raise QueryTooCostlyError(
                f"the result is larger than the result size limit of {self._limit} bytes"
                " (sparql_max_result); ask for less with LIMIT, or download a dump"
            )
        return super().write(data)


class QueryEngine:
    """Runs queries, and keeps the last release open, since the next one nearly always wants it."""

    def __init__(self, limits: QueryLimits, pauses: SharedPauses) -> None:
        self._limits, self._pauses = limits, pauses
        self._open: tuple[ReleaseSource, ox.Store] | None = None
        self._release: Release | None = None

    def store(self, source: ReleaseSource) -> ox.Store:
        """Opens the release's triple store for reading, unless it is open already."""
        if self._open is None or self._open[0] != source:
            self.close()
            try:
                self._open = source, ox.Store.read_only(str(source.store))
            except (OSError, RuntimeError) as error:
                raise _unreadable(source, "triple store") from error
        return self._open[1]

    def close(self) -> None:
        """Closes the release. The next query opens it again."""
        self._open = self._release = None

    def answer(self, job: QueryJob) -> bytes:
        """Returns the whole serialised answer, or raises a QueryError."""
        source = job.source
        base = origin(source.url) if isinstance(source, EndpointSource) else source.base
        outline = QueryOutline(job.query, base)
        guards.check_nesting(outline, self._limits)
        try:
            if isinstance(source, EndpointSource):
                result = self._from_endpoint(outline, source, job)
            else:
                result = self._from_release(outline, source, job)
            return serialize_result(result, job.media_type, self._limits)
        except RuntimeError as error:
            raise MalformedQueryError(f"the query cannot be run: {error}") from None
        except SyntaxError:  # results are parsed only as they are written
            raise EndpointError("the endpoint's answer is not readable SPARQL results") from None

    def _from_endpoint(
        self, outline: QueryOutline, source: EndpointSource, job: QueryJob
    ) -> QueryResult:
        if guards.mentions_service(outline.text):
            guards.check_query(outline, self._limits.services)
        return self._remote(source.url, redact(source.url), job).ask(outline, job.dataset)

    def _from_release(
        self, outline: QueryOutline, source: ReleaseSource, job: QueryJob
    ) -> QueryResult:
        # Mistakes are looked for now, while they are still where their author made them.
        guards.check_query(outline, self._limits.services)
        if source.backend:
            guards.for_backend(outline)
        dataset = job.dataset or outline.dataset()
        if outline.form.keyword != "DESCRIBE":
            return self._evaluate(outline, source, dataset, job)
        named, select = describe_as_select(outline)
        rows = self._evaluate(QueryOutline(select, source.base), source, dataset, job)
        resources = [*named, *_resources(rows, source)]
        return describe_resources(self.store(source), resources, _default_graphs(dataset, source))

    def _evaluate(
        self, outline: QueryOutline, source: ReleaseSource, dataset: QueryDataset, job: QueryJob
    ) -> QueryResult:
        """Answers from the back end, if there is one and it can be trusted with this query."""
        # Virtuoso refuses many paths with *, + or ?, and misses rows where the data has a cycle.
        if source.backend and not (
            _has_tables_beside_negation(outline) or has_repeated_path(outline)
        ):
            with suppress(UnportableTableError):
                before = self._push_marks(source)
                if not any(mark.startswith(push_marks.BEGUN) for mark in before):
                    result = self._rewrite_and_run(outline, source, dataset, job)
                    if self._push_marks(source) == before:
                        return result
        return self._rewrite_and_run(outline, replace(source, backend=""), dataset, job)

    def _push_marks(self, source: ReleaseSource) -> set[str]:
        from belmarc_ld.sparql.remote import RemoteEndpoint

        backend = RemoteEndpoint.backend(source, self._limits)
        query = QueryOutline(push_marks.query(source.graph), source.base)
        return {str(row[0].value) for row in _rows(backend.ask(query, QueryDataset())) if row[0]}

    def _rewrite_and_run(
        self, outline: QueryOutline, source: ReleaseSource, dataset: QueryDataset, job: QueryJob
    ) -> QueryResult:
        tables = TableWriter(portable=bool(source.backend))
        prologue = outline.text[: outline.form.start]

        def has_term(term: str) -> bool:
            ask = f"{prologue} ASK {IN_GRAPH.format(term)}"
            return bool(self._run(ask, source, dataset, tables))

        with_paths = partial(with_standard_paths, has_term=has_term)
        for rewrite in (*_CORRECTIONS, with_paths):
            if (text := rewrite(outline)) != outline.text:
                outline = QueryOutline(text, source.base)
        keywords = {token.keyword for token in outline.tokens}
        is_default = ox.DefaultGraph() in _default_graphs(dataset, source)
        names = [iri for iri in (source.base, source.graph) if not dataset or iri in dataset.named]
        searches = has_text_query(outline)
        names_only_others = dataset.named and not names  # the store answers for those itself
        if ("GRAPH" in keywords and not names_only_others) or (searches and not is_default):
            aliases = [*names, _ALL_GRAPHS] if names else []
            text = without_graph_patterns(outline, aliases, is_default=is_default)
            outline, dataset = QueryOutline(text, source.base), QueryDataset((source.base,))
        text = outline.text
        if searches:
            search = partial(self._search, source)
            text = with_text_matches(outline, search, portable=bool(source.backend))
        if "SERVICE" in keywords:
            text = self._federate(QueryOutline(text, source.base), source, dataset, job, tables)
        return self._run(text, source, dataset, tables)

    def _federate(
        self,
        outline: QueryOutline,
        source: ReleaseSource,
        dataset: QueryDataset,
        job: QueryJob,
        tables: TableWriter,
    ) -> str:
        from belmarc_ld.sparql.federation import Federation

        def select(text: str) -> Iterable[Solution]:
            return solutions_of(_rows(self._run(text, source, dataset, tables)))

        @cache
        def endpoint(url: str) -> "RemoteEndpoint":
            guards.check_service(url, self._limits.services)
            return self._remote(url, f"SERVICE <{service_name(url)}>", job)

        return Federation(outline, tables, select, endpoint).resolve()

    def _run(
        self, text: str, source: ReleaseSource, dataset: QueryDataset, tables: TableWriter
    ) -> QueryResult:
        """Gives a store the text, which is first proven to call nobody, whatever made it."""
        if source.backend:
            outline = guards.for_backend(QueryOutline(text, source.base))
            guards.check_no_calls(outline.text, source.base)
            return self._ask_backend(outline, source, dataset)
        guards.check_no_calls(text, source.base)
        options: dict[str, Any] = {"custom_functions": tables.functions}
        if dataset:
            options["default_graph"] = _default_graphs(dataset, source)
            options["named_graphs"] = [*map(_graph, dataset.named)]
        try:
            return self.store(source).query(text, base_iri=source.base, **options)
        except SyntaxError as error:
            raise guards.syntax_error(error, QueryOutline(text, source.base)) from None

    def _ask_backend(
        self, outline: QueryOutline, source: ReleaseSource, dataset: QueryDataset
    ) -> QueryResult:
        from belmarc_ld.sparql.remote import RemoteEndpoint

        graph = source.graph if ox.DefaultGraph() in _default_graphs(dataset, source) else _NO_GRAPH
        backend = RemoteEndpoint.backend(source, self._limits)
        return backend.ask(outline, QueryDataset((graph,), (_NO_GRAPH,)))

    def _remote(self, url: str, name: str, job: QueryJob) -> "RemoteEndpoint":
        from belmarc_ld.sparql.remote import RemoteEndpoint

        return RemoteEndpoint.peer(url, name, job, self._limits, self._pauses)

    def _search(self, source: ReleaseSource, search: TextSearch) -> list[TextMatch]:
        from belmarc_ld.search.searching import score_headings
        from belmarc_ld.store.schema import READ_ERRORS
        from belmarc_ld.store.site import release_of

        try:
            if self._release is None or self._release.store_path != source.store:
                self._release = release_of(source.store)
            found = score_headings(
                self._release,
                search.words,
                search.limit,
                search.language,
                role=search.role,
                with_label=search.with_label,
            )
        except READ_ERRORS as error:
            raise _unreadable(source, "search index") from error
        return [
            TextMatch(
                self._release.uris.of(path),
                score,
                ox.Literal(label.text, language=label.language or None) if label else None,
                label.role if label else "",
            )
            for path, score, label in found
        ]


def _has_tables_beside_negation(outline: QueryOutline) -> bool:
    """Tells whether our VALUES might end up in EXISTS or MINUS, which Virtuoso answers wrongly."""
    keywords = {token.keyword for token in outline.tokens}
    return bool(keywords & {"EXISTS", "MINUS"}) and (
        "SERVICE" in keywords
        or has_text_query(outline)
        or any(clause[-1].kind == "variable" for clause in outline.clauses("GRAPH"))
    )


def _unreadable(source: ReleaseSource, part: str) -> QueryError:
    if source.store.exists():
        return QueryError(f"the release's {part} cannot be opened")
    return BusyError("the release was removed while the query waited")


def _default_graphs(
    dataset: QueryDataset, source: ReleaseSource
) -> list[ox.NamedNode | ox.DefaultGraph]:
    """The published data is the default graph, and can also be asked for by its name."""
    if not dataset:
        return [ox.DefaultGraph()]
    ours = (source.graph, source.base)
    graphs = (ox.DefaultGraph() if iri in ours else _graph(iri) for iri in dataset.default)
    return list(dict.fromkeys(graphs))


def _graph(iri: str) -> ox.NamedNode:
    try:
        return ox.NamedNode(iri)
    except ValueError:
        raise MalformedQueryError(f"the graph name {iri!r} is not an absolute IRI") from None


def _rows(result: QueryResult) -> ox.QuerySolutions:
    if not isinstance(result, ox.QuerySolutions):
        raise EndpointError("the SPARQL back end did not answer a SELECT with rows")
    return result


def _resources(result: QueryResult, source: ReleaseSource) -> Iterator[Subject]:
    for term in dict.fromkeys(term for row in _rows(result) for term in row):
        if isinstance(term, ox.BlankNode) and source.backend:
            raise MalformedQueryError("a back end's blank nodes cannot be described: use CONSTRUCT")
        if isinstance(term, Subject):
            yield term
