"""Keeps the answers of repeated queries. A release never changes, so none of them goes stale."""

import re
import threading
from collections import OrderedDict

from belmarc_ld.sparql.job import QueryJob, ReleaseSource

# Any text that could be such a call counts, even in a string: a miss costs only time.
_UNREPEATABLE = re.compile(r"service|(?:rand|now|uuid|bnode)\s*+[(#]", re.IGNORECASE)
_ENTRY_BYTES = 1000  # about what the key and the bookkeeping take
_LARGEST_SHARE = 8  # one answer may fill an eighth, so that a download does not push out the rest


class AnswerCache:
    """Holds answers up to a number of bytes, and forgets the least recently used first."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._used = capacity, 0
        self._answers: OrderedDict[QueryJob, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, job: QueryJob) -> bytes | None:
        """Returns the answer that this job had, if it is still kept."""
        with self._lock:
            if (answer := self._answers.get(job)) is not None:
                self._answers.move_to_end(job)
            return answer

    def put(self, job: QueryJob, answer: bytes) -> None:
        """Keeps an answer, unless it is too large or might be different next time."""
        if not isinstance(job.source, ReleaseSource) or job.source.backend:
            return  # a back end is loaded at its own time
        size = _size(job, answer)
        if size > self._capacity // _LARGEST_SHARE or _UNREPEATABLE.search(job.query):
            return
        with self._lock:
            if job not in self._answers:
                self._answers[job] = answer
                self._used += size
            while self._used > self._capacity:
                self._used -= _size(*self._answers.popitem(last=False))


def _size(job: QueryJob, answer: bytes) -> int:
    texts = (job.query, *job.dataset.default, *job.dataset.named)
    return _ENTRY_BYTES + len(answer) + sum(map(str.__sizeof__, texts))
