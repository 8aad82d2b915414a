"""Answers one query. Nothing here limits time or memory, so call it only through a pool."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import TYPE_CHECKING, Any
from xml.parsers import expat

import pyoxigraph as ox

from belmarc_ld.links.outside import push_marks
from belmarc_ld.links.outside.urls import origin
from belmarc_ld.mapping.rdf.turtle import PREFIXES
from belmarc_ld.settings import Settings
from belmarc_ld.sparql import errors, guards, rewriting
from belmarc_ld.sparql.job import EndpointSource, QueryDataset, QueryJob, ReleaseSource
from belmarc_ld.sparql.patterns import Solution, TableWriter, UnportableTableError, solutions_of
from belmarc_ld.sparql.syntax import QueryOutline
from belmarc_ld.sparql.text_query import has_text_query, with_text_matches

if TYPE_CHECKING:  # a worker is started for a waiting client, so it imports these when needed
    from belmarc_ld.links.outside.http_client import Pauses
    from belmarc_ld.sparql.remote import RemoteEndpoint
    from belmarc_ld.store.release import Release

Subject = ox.NamedNode | ox.BlankNode
Graph = ox.NamedNode | ox.DefaultGraph
QueryResult = ox.QuerySolutions | ox.QueryBoolean | Iterable[ox.Triple]

# Naming no graph at all would let a back end choose, and Virtuoso chooses all that it has.
_NO_GRAPH = "urn:belmarc-ld:empty"
# Jena's name for all the named graphs together, in which Skosmos searches.
_ALL_GRAPHS = "urn:x-arq:UnionGraph"


def answer(job: QueryJob, settings: Settings, pauses: "Pauses") -> bytes:
    """Returns the whole serialised answer, or raises a QueryError."""

    def remote(service: str | None = None, is_silent: bool = False) -> "RemoteEndpoint":
        from belmarc_ld.sparql.remote import RemoteEndpoint

        return RemoteEndpoint(job, settings, pauses, service, is_silent)

    source = job.source
    base = origin(source.url) if isinstance(source, EndpointSource) else source.base
    outline = QueryOutline(job.query, base)
    guards.check_nesting(outline, settings.sparql_max_nesting)
    try:
        # Mistakes are looked for now, while they are still where their author made them.
        if isinstance(source, ReleaseSource) or guards.mentions_service(job.query):
            guards.check_query(outline, settings.allow_service)
        if isinstance(source, EndpointSource):
            result: QueryResult = remote().ask(outline, job.dataset)
        else:
            if source.backend:
                guards.for_backend(outline)
            result = _ReleaseQuery(source, job.dataset or outline.dataset(), remote).answer(outline)
        return _serialized(result, job.media_type, settings.sparql_max_result)
    except RuntimeError as error:
        raise errors.MalformedQueryError(f"the query cannot be run: {error}") from None
    except SyntaxError:  # results are parsed only as they are written
        raise errors.EndpointError("the endpoint's answer is not readable SPARQL results") from None


class OpenRelease:
    """Opens a release's triple store and search index, each when it is first needed."""

    def __init__(self, source: ReleaseSource) -> None:
        self._path = source.store
        self._store: ox.Store | None = None

    def store(self) -> ox.Store:
        """Gives the triple store, for reading."""
        if self._store is None:
            try:
                self._store = ox.Store.read_only(str(self._path))
            except (OSError, RuntimeError) as error:
                raise self._unreadable("triple store") from error
        return self._store

    def with_text_matches(self, outline: QueryOutline, *, portable: bool) -> str:
        """Answers each text:query of a query from the search index."""
        from belmarc_ld.store.schema import READ_ERRORS

        try:
            return with_text_matches(outline, lambda: self._release, portable=portable)
        except READ_ERRORS as error:
            raise self._unreadable("search index") from error

    @cached_property
    def _release(self) -> "Release":
        from belmarc_ld.store.site import release_of

        return release_of(self._path)

    def _unreadable(self, part: str) -> errors.QueryError:
        if self._path.exists():
            return errors.QueryError(f"the release's {part} cannot be opened")
        return errors.BusyError("the release was removed while the query waited")


open_release = lru_cache(maxsize=1)(OpenRelease)  # the next query nearly always wants the same


class _ReleaseQuery:
    """Answers a valid query on a release, from its own store or from its back end."""

    def __init__(
        self, source: ReleaseSource, dataset: QueryDataset, remote: Callable[..., "RemoteEndpoint"]
    ) -> None:
        self._source, self._dataset, self._remote = source, dataset, remote

    def answer(self, outline: QueryOutline) -> QueryResult:
        if outline.form.keyword != "DESCRIBE":
            return self._evaluate(outline)
        named, select = _describe_as_select(outline)
        rows = _rows(self._evaluate(QueryOutline(select, outline.base)))
        found = dict.fromkeys(term for row in rows for term in row if isinstance(term, Subject))
        if self._source.backend and any(isinstance(term, ox.BlankNode) for term in found):
            raise errors.MalformedQueryError(
                "a back end's blank nodes cannot be described: use CONSTRUCT"
            )
        graphs = self._default_graphs(self._dataset)
        return _describe(open_release(self._source).store(), [*named, *found], graphs)

    def _evaluate(self, outline: QueryOutline) -> QueryResult:
        """Answers from the back end, if there is one and it can be trusted with this query."""
        if self._source.backend and not _misleads_virtuoso(outline):
            with suppress(UnportableTableError):
                before = self._push_marks()
                if not any(mark.startswith(push_marks.BEGUN) for mark in before):
                    result = self._rewrite_and_run(outline, on_backend=True)
                    if self._push_marks() == before:
                        return result
        return self._rewrite_and_run(outline, on_backend=False)

    def _push_marks(self) -> set[str]:
        query = QueryOutline(push_marks.query(self._source.graph), self._source.base)
        rows = _rows(self._remote().ask(query, QueryDataset()))
        return {str(row[0].value) for row in rows if row[0]}

    def _rewrite_and_run(self, outline: QueryOutline, *, on_backend: bool) -> QueryResult:
        base, dataset, tables = outline.base, self._dataset, TableWriter(portable=on_backend)

        def run(text: str) -> QueryResult:
            """Gives a store the text, which is first proven to call nobody, whatever made it."""
            if on_backend:
                return self._ask_backend(text, dataset)
            return self._ask_store(text, dataset, tables)

        def select(text: str) -> Iterable[Solution]:
            return solutions_of(_rows(run(text)))

        outline = rewriting.corrected(outline, lambda text: bool(run(text)))
        is_default = ox.DefaultGraph() in self._default_graphs(dataset)
        names = [iri for iri in (base, self._source.graph) if not dataset or iri in dataset.named]
        searches, federates = has_text_query(outline), "SERVICE" in outline.keywords
        names_only_others = dataset.named and not names  # the store answers for those itself
        if ("GRAPH" in outline.keywords and not names_only_others) or (searches and not is_default):
            aliases = [*names, _ALL_GRAPHS] if names else []
            text = rewriting.without_graph_patterns(outline, aliases, is_default=is_default)
            outline, dataset = QueryOutline(text, base), QueryDataset((base,))
        text = outline.text
        if searches:
            text = open_release(self._source).with_text_matches(outline, portable=on_backend)
        if federates:
            from belmarc_ld.sparql.federation import Federation

            text = Federation(QueryOutline(text, base), tables, select, self._remote).resolve()
        return run(text)

    def _ask_store(self, text: str, dataset: QueryDataset, tables: TableWriter) -> QueryResult:
        base = self._source.base
        guards.check_no_calls(text, base)
        options: dict[str, Any] = {"custom_functions": tables.functions}
        if dataset:
            options["default_graph"] = self._default_graphs(dataset)
            options["named_graphs"] = [*map(_graph, dataset.named)]
        try:
            return open_release(self._source).store().query(text, base_iri=base, **options)
        except SyntaxError as error:
            raise guards.syntax_error(error, QueryOutline(text, base)) from None

    def _ask_backend(self, text: str, dataset: QueryDataset) -> QueryResult:
        outline = guards.for_backend(QueryOutline(text, self._source.base))
        guards.check_no_calls(outline.text, outline.base)
        is_default = ox.DefaultGraph() in self._default_graphs(dataset)
        graph = self._source.graph if is_default else _NO_GRAPH
        return self._remote().ask(outline, QueryDataset((graph,), (_NO_GRAPH,)))

    def _default_graphs(self, dataset: QueryDataset) -> list[Graph]:
        """The published data is the default graph, and can also be asked for by its name."""
        if not dataset:
            return [ox.DefaultGraph()]
        ours = (self._source.graph, self._source.base)
        graphs = (ox.DefaultGraph() if iri in ours else _graph(iri) for iri in dataset.default)
        return list(dict.fromkeys(graphs))


def _misleads_virtuoso(outline: QueryOutline) -> bool:
    """Tells whether our VALUES might end up in EXISTS or MINUS, or a path has *, + or ?.

    Virtuoso answers the former wrongly. It refuses many such paths, and misses rows where the data
    has a cycle.
    """
    has_tables_beside_negation = bool(outline.keywords & {"EXISTS", "MINUS"}) and (
        "SERVICE" in outline.keywords
        or has_text_query(outline)
        or any(clause[-1].kind == "variable" for clause in outline.clauses("GRAPH"))
    )
    return has_tables_beside_negation or rewriting.has_repeated_path(outline)


def _graph(iri: str) -> ox.NamedNode:
    try:
        return ox.NamedNode(iri)
    except ValueError:
        raise errors.MalformedQueryError(f"the graph name {iri!r} is not an absolute IRI") from None


def _rows(result: QueryResult) -> ox.QuerySolutions:
    if not isinstance(result, ox.QuerySolutions):
        raise errors.EndpointError("the SPARQL back end did not answer a SELECT with rows")
    return result


def _describe_as_select(outline: QueryOutline) -> tuple[list[ox.NamedNode], str]:
    """Returns the resources that a valid DESCRIBE names, and a SELECT for those that it matches."""
    tokens = outline.tokens
    targets = list(takewhile(lambda t: t.is_iri or t.kind == "variable" or t.text == "*", tokens))
    named = [ox.NamedNode(outline.iri(token)) for token in targets if token.is_iri]
    variables = " ".join(token.text for token in targets if not token.is_iri)
    rest = tokens[len(targets) + sum(map(len, outline.clauses("FROM", "NAMED"))) :]
    if not variables or not rest:
        return named, "SELECT (1 AS ?nothing) {}"
    pattern = "" if rest[0].keyword == "WHERE" or rest[0].text == "{" else "{} "
    return named, f"{outline.prologue}SELECT {variables} {pattern}{outline.text[rest[0].start :]}"


def _describe(
    store: ox.Store, resources: Iterable[Subject], graphs: Sequence[Graph]
) -> Iterator[ox.Triple]:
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
                if isinstance(part, ox.BlankNode) or (
                    isinstance(part, ox.NamedNode) and part.value.startswith(own)
                ):
                    waiting.append(part)


def _serialized(result: QueryResult, media_type: str, limit: int) -> bytes:
    """Writes the result in `media_type`, in at most `limit` bytes."""
    output = _BoundedBuffer(limit)
    try:
        if isinstance(result, ox.QuerySolutions | ox.QueryBoolean):
            result.serialize(output, ox.QueryResultsFormat.from_media_type(media_type))
        else:
            syntax = ox.RdfFormat.from_media_type(media_type)
            prefixes = None if syntax == ox.RdfFormat.JSON_LD else dict(PREFIXES)
            ox.serialize(result, output, syntax, prefixes=prefixes)
        if media_type.endswith("+xml"):
            # The engine also writes what XML has no way to say: control characters, or a property
            # whose IRI does not end in a name.
            expat.ParserCreate(namespace_separator=" ").Parse(output.getvalue(), True)
    except (OSError, expat.ExpatError) as error:
        if isinstance(error, OSError) and not str(error).startswith(("JSON-LD", "RDF/XML")):
            raise  # the store has failed, and not the format
        raise errors.UnsuitableFormatError(
            f"this result cannot be written as {media_type}; ask for another format"
        ) from None
    return output.getvalue()


class _BoundedBuffer(io.BytesIO):
    def __init__(self, limit: int) -> None:
        self._limit = limit

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self._limit:
            raise errors.QueryTooCostlyError(
                f"the result is larger than the result size limit of {self._limit} bytes"
                " (sparql_max_result); ask for less with LIMIT, or download a dump"
            )
        return super().write(data)
