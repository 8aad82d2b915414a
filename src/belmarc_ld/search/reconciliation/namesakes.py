"""Finds every heading that a name may mean, since each one is a reason not to match another."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf import framing
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.search import lookup
from belmarc_ld.search.hits import matched_labels
from belmarc_ld.search.reader import IndexEntry, SearchIndex, SearchLabel
from belmarc_ld.search.reconciliation import names
from belmarc_ld.search.reconciliation.entities import DescribedHeading
from belmarc_ld.search.reconciliation.names import PERSON, PLACES, AskedName, Fit, NameFit, Words
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, HIDDEN, PREFERRED

MOST_LABELS = 2000  # that are read for one beginning of a person's or a place's name
_MOST_OTHER_LABELS = 300  # for other names, whose beginnings mostly go on as longer names
_LONGEST_NAME = 4  # words of a surname or of a place's name
_MOST_SURROUNDINGS = 12
_MOST_LINKS = 50


class Namesake(NamedTuple):
    """Says how a heading bears a name."""

    heading: IndexedHeading
    label: SearchLabel | None  # None if the name is an id of its own
    fit: Fit
    qualifiers: int = 0  # that the name states and the heading bears out, apart from dates
    verbatim: bool = False  # the name is the label itself, with the qualifiers that it has
    respelt: bool = False  # the same only when folded
    borrowed: bool = False  # the label is that of a parallel record
    by_id: bool = False  # the name is an id or an address

    @property
    def variant(self) -> bool:
        """Tells whether the label is anything but the heading."""
        return self.label is not None and self.label.role != PREFERRED

    @property
    def rank(self) -> tuple[bool, ...]:
        """Orders the ways to bear a name, the best first."""
        weak, short = self.fit == Fit.PART, self.fit == Fit.SHORT
        unqualified = self.fit == Fit.NAME
        return (
            weak,
            self.borrowed,
            short,
            not self.verbatim,
            unqualified,
            self.variant,
            self.respelt,
        )


class NamesakeSearch:
    """Gathers the headings that bear one name, among those that pass an index's filters."""

    def __init__(self, index: SearchIndex, asked: AskedName) -> None:
        self._index, self._asked = index, asked
        # A label in another language may still lead to a parallel record in the wanted one.
        self._wider = SearchIndex(index.release, index.filters._replace(language=""))
        self._headings = index.release.index()
        self._surroundings = cache(self._read_surroundings)
        self.unfinished: set[str] = set()  # the MADS classes that had too many labels to read

    def find(self, also: Iterable[IndexEntry]) -> list[Namesake]:
        """Lists each heading once, by the best of its labels. `also` are more entries to try."""
        text, found = self._asked.text, []
        for entry in lookup.find_by_id(self._wider, text):
            label = next(iter(matched_labels(self._wider, entry)), None)
            label = label if label and label.role != BY_ID else None
            found.append(
                Namesake(self._headings.heading(entry.row_id), label, Fit.WHOLE, by_id=True)
            )
        equal = [one.entry for one in lookup.find_by_label(self._wider, text)]
        if len(equal) >= lookup.MOST_NAMESAKES:
            self.unfinished.update(self._wider.types())
        for entry in dict.fromkeys([*equal, *self._entries_by_beginning(), *also]):
            found += self._compare(entry)
        best: dict[int, Namesake] = {}
        for one in sorted(self._with_parallels(found), key=lambda one: one.rank):
            best.setdefault(one.heading.row_id, one)
        return list(best.values())

    def _with_parallels(self, found: list[Namesake]) -> Iterator[Namesake]:
        for one in found:
            for heading in self._headings.parallel_group(one.heading.row_id):
                is_own = heading.row_id == one.heading.row_id
                if is_own and one.label and self._index.speaks(one.label):
                    yield one
                elif (is_own or one.fit > Fit.PART) and any(self._index.entries_of(heading)):
                    yield one._replace(heading=heading, borrowed=not is_own)

    def _entries_by_beginning(self) -> Iterator[IndexEntry]:
        others = set(self._wider.types()) - {PERSON, *PLACES, "ComplexSubject"}
        for mads_classes, starts, most in (
            ({PERSON}, self._personal_starts(), MOST_LABELS),
            (set(PLACES), self._place_starts(), MOST_LABELS),
            (others, self._other_starts(), _MOST_OTHER_LABELS),
        ):
            if not (types := tuple(mads_classes.intersection(self._wider.types()))):
                continue
            index = SearchIndex(self._wider.release, self._wider.filters._replace(types=types))
            for start in dict.fromkeys(starts):
                yield from islice(index.equal_to(start.strip()), most)
                is_surname = PERSON in types and " " not in start.strip()
                limit = _MOST_OTHER_LABELS if is_surname else most
                entries = list(index.with_beginning(start, limit))
                if len(entries) == limit:
                    self.unfinished.update(types)
                yield from entries

    def _personal_starts(self) -> Iterator[str]:
        """Yields each surname that the name may have, with its first forename or initial."""
        for words in map(names.words_of, [*self._asked.personal, self._asked.unbracketed]):
            if len(words) == 1:
                yield words[0] + " "
            for length in range(1, min(len(words), _LONGEST_NAME + 1)):
                splits = [(words[:length], words[length]), (words[-length:], words[0])]
                if length > 1:
                    splits.append((words[1:length], words[length]))  # de Gaulle, Charles
                for surname, forename in splits:
                    start = " ".join(surname)
                    yield f"{start} {forename}" + ("" if self._asked.is_initial(forename) else " ")
                    yield f"{start} {forename[0]} "

    def _place_starts(self) -> Iterator[str]:
        """Yields the longest run of words that begins a label, in each part of the name."""
        for segment in self._asked.segments[:_LONGEST_NAME]:
            words = [word for word in segment if word not in names.KIND_WORDS][:_LONGEST_NAME]
            while len(words) > 1 and not self._wider.any_begins(" ".join(words)):
                words.pop()
            if words:
                yield " ".join(words) + " "

    def _other_starts(self) -> Iterator[str]:
        for words in (self._asked.words, *self._asked.segments[:2]):
            if name := [word for word in words if word not in names.LEGAL_FORMS]:
                yield " ".join(name) + " "
        if len(self._asked.words) == 2:  # род Радзівілы
            yield from (word + " " for word in self._asked.words[1:])

    def _compare(self, entry: IndexEntry) -> Iterator[Namesake]:
        asked, heading = self._asked, self._headings.heading(entry.row_id)
        for label in matched_labels(self._wider, entry):
            if lookup.signs(label.text) != lookup.signs(asked.text):
                continue
            parts = names.split_label(label.text, heading.mads_class)
            is_same = fold(label.text) == asked.folded
            if fit := self._fit(heading, label, is_same):
                respelt = fit.fit > Fit.SHORT and self._is_respelt(label.text, parts.name)
                verbatim = is_same and bool(parts.qualifiers) and fit.fit == Fit.WHOLE
                yield Namesake(heading, label, *fit, verbatim, respelt)

    def _is_respelt(self, label: str, name: str) -> bool:
        """Tells whether the name has other letters, or its kind is in the other language."""
        spelt, held = set(heading_key(self._asked.text).split()), names.words_of(label)
        kinds = names.KIND_WORDS.intersection(self._asked.words)
        return not spelt >= set(heading_key(name).split()) or any(
            len(kind) > 3 and not any(word.startswith(kind) for word in held) for kind in kinds
        )

    def _has_record_of_its_own(self, person: IndexedHeading) -> bool:
        """Tells whether a person links to a heading with the name, as a pen name to a real one.

        That record is then the one meant, even if it is missing and this one lists the name too.
        """
        related = self._headings.linked(person.row_id, Relation.RELATED)
        labels = (one.label for one in islice(related, _MOST_LINKS) if one.mads_class == PERSON)
        return any(names.fit_person(self._asked, label) for label in labels)

    def _fit(self, heading: IndexedHeading, label: SearchLabel, is_same: bool) -> NameFit | None:
        asked = self._asked
        if heading.mads_class != PERSON:
            fit = names.fit_other(
                asked, label.text, heading.mads_class, lambda: self._surroundings(heading)
            )
        else:
            fit = names.fit_person(asked, label.text)
            if fit and label.role != PREFERRED and self._has_record_of_its_own(heading):
                return None
            if label.role != PREFERRED and names.has_only_initials(label.text):
                # The record spells these initials out elsewhere, so they fit no other forename.
                if fit and fit.fit < Fit.NAME:
                    return None
                if fit and label.role == HIDDEN:
                    return fit._replace(fit=Fit.SHORT)
        return NameFit(Fit.WHOLE, fit.qualifiers if fit else 0) if is_same else fit

    def _read_surroundings(self, place: IndexedHeading) -> list[Words]:
        """Lists the names of a place's broader headings, and of the countries it is coded with."""
        ancestors = [place]
        for known in ancestors:
            broader = self._headings.linked(known.row_id, Relation.BROADER)
            room = _MOST_SURROUNDINGS - len(ancestors)
            ancestors += islice((one for one in broader if one not in ancestors), room)
        texts = [
            label.label for one in ancestors[1:] for label in self._headings.labels(one.row_id)
        ]
        described = DescribedHeading(self._index.release, place)
        for node in (described.node, described.thing):
            texts += (t for area in framing.values(node, "spatial") for t in area.labels.values())
        larger = (names.words_of(text.partition("(")[0]) for text in dict.fromkeys(texts))
        return [names.with_form_of_state(name) for name in larger if name]
