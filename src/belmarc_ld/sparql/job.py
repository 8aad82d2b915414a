"""Describes a query with all that a worker process needs to answer it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from belmarc_ld.settings import Settings

if TYPE_CHECKING:  # a worker is started for a waiting client, so it imports little
    from belmarc_ld.store.release import Release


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
    stamp: str = ""  # tells it from an earlier draft or site that had the same path

    @classmethod
    def of(cls, release: "Release", settings: Settings) -> Self:
        """Points to this release, with the graph and back end that the settings name."""
        graph = settings.sparql_graph or release.base
        draft = release.manifest["draft"]
        backend = "" if draft else settings.sparql_backend
        stamp = f"{release.manifest['created']} {draft}"
        return cls(release.store_path, release.base, graph, backend, stamp)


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
