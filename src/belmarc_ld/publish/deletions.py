"""Finds the record that an OAI-PMH deletion means, and never deletes one on a doubt."""

import re
from typing import NamedTuple

from belmarc_ld.mapping.uris import AUTH, WORK, id_in, record_path
from belmarc_ld.publish.inbox import Inbox
from belmarc_ld.records.envelopes import Envelope
from belmarc_ld.records.findings import RawFinding
from belmarc_ld.records.model import Field, Record, deletion_record

_SAMPLE = 20  # records of the same repository, which show how it makes its identifiers
_DELETED_WORK = "00000dam  2200000   450 "


class DeletionResolver(NamedTuple):
    """Turns deleted headers into deleted records."""

    inbox: Inbox
    has_site: bool

    def resolve(self, deletion: Envelope) -> Record | RawFinding:
        """Makes the record that a header stands for, or says why there is none."""
        details = {"identifier": deletion.identifier}
        if paths := self.inbox.paths_with(deletion.identifier):
            paths = [path for path in paths if not self._has_other_source(path, deletion)]
            is_sure = True
        else:
            paths = self._guesses(deletion)
            is_sure = all(self._fits_repository(path, deletion) for path in paths)
        if len(paths) == 1 and is_sure:
            return _record(paths[0], deletion)
        if paths:
            return RawFinding("doubtful-deletion", {**details, "paths": ", ".join(paths)})
        # A conversion has no past, and its reader may well know the heading.
        for guess in deletion.id_guesses[:1] if not self.has_site else ():
            path = record_path(AUTH, self.inbox.library, guess)
            if not self.inbox.arrived(path) and self._fits_repository(path, deletion):
                return _record(path, deletion)
        return RawFinding("unknown-deletion", details)

    def _has_other_source(self, path: str, deletion: Envelope) -> bool:
        """A provider may delete an item, and give its record again as a new one."""
        others = set(self.inbox.identifiers_at(path)) - {deletion.identifier}
        return not all(map(self.inbox.is_deleted, others))

    def _guesses(self, deletion: Envelope) -> list[str]:
        """Finds records that came in a file, and whose id the identifier ends in."""
        for guess in deletion.id_guesses:
            paths = [
                path
                for path in (record_path(one, self.inbox.library, guess) for one in (AUTH, WORK))
                if self.inbox.arrived(path) or self.inbox.stored(path)
                if not self.inbox.identifiers_at(path)
            ]
            if paths:
                return [path for path in paths if self._fits_repository(path, deletion)] or paths
        return []

    def _fits_repository(self, path: str, deletion: Envelope) -> bool:
        """Koha numbers its books and its authorities apart, so book 4 must not delete heading 4."""
        prefix = re.sub(r"[^:/]*$", "", deletion.identifier)
        known = self.inbox.some_beginning_with(prefix, _SAMPLE)
        spaces = {other.partition("/")[0] for _, other in known}
        return (not known or path.partition("/")[0] in spaces) and all(
            identifier.endswith(id_in(other)) for identifier, other in known
        )


def _record(path: str, deletion: Envelope) -> Record:
    record = deletion_record(id_in(path))
    if digits := re.sub(r"\D", "", deletion.datestamp):
        record = record._replace(fields=(*record.fields, Field("005", data=f"{digits:0<14}.0")))
    return record._replace(leader=_DELETED_WORK) if path.startswith(f"{WORK}/") else record
