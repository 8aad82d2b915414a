"""Describes a query with all that a worker process needs to answer it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from belmarc_ld.links.outside.endpoints import endpoint_url

if TYPE_CHECKING:  # a worker is started for a waiting client, so it imports little
    from belmarc_ld.settings import Settings
    from belmarc_ld.store.release import Release


@dataclass(frozen=True)
class QueryLimits:
    """Holds what one query may use, and the endpoints that it may call."""

    seconds: float
    memory_mb: int
    query_bytes: int
    nesting: int
    result_bytes: int
    services: tuple[str, ...]
    contact: str  # for the User-Agent of its calls

    @classmethod
    def of(cls, settings: "Settings") -> Self:
        """Takes the limits from the settings, and checks the allowed endpoints' URLs."""
        return cls(
            settings.sparql_timeout,
            settings.sparql_memory,
            settings.sparql_max_query,
            settings.sparql_max_nesting,
            settings.sparql_max_result,
            tuple(endpoint_url("allow_service", url) for url in settings.allow_service),
            settings.contact,
        )


@dataclass(frozen=True)
class QueryDataset:
    """Holds the graphs that a request or a query names. With none, it means the published data."""

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.default or self.named)


@dataclass(frozen=True)
class ReleaseSource:
    """Points to a release's store, and to the back end that answers in its place, if any."""

    store: Path
    base: str
    graph: str
    backend: str = ""
    draft: str = ""  # tells a draft from the one that had its number before

    @classmethod
    def of(cls, release: "Release", settings: "Settings") -> Self:
        """Points to this release, with the graph and back end that the settings name."""
        graph = settings.sparql_graph or release.base
        draft = release.manifest["draft"]
        backend = "" if draft else settings.sparql_backend
        return cls(release.store_path, release.base, graph, backend, draft)


@dataclass(frozen=True)
class EndpointSource:
    """Points to anyone's endpoint, which has data and a dialect of its own."""

    url: str


@dataclass(frozen=True)
class QueryJob:
    """Holds a query, where it runs, and the media type of its answer."""

    query: str
    source: ReleaseSource | EndpointSource
    media_type: str
    dataset: QueryDataset = QueryDataset()
    deadline: float = math.inf  # by time.time(); the pool sets it
