"""Decides whether one candidate, among all its namesakes, is the heading that a query means.

A wrong match is worse than none, since nobody looks at a cell that has been matched.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.rdf import framing
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.search import lookup
from belmarc_ld.search.hits import Hit, matched_labels
from belmarc_ld.search.ranking import Grade
from belmarc_ld.search.reader import IndexEntry, SearchIndex, SearchLabel
from belmarc_ld.search.reconciliation import names
from belmarc_ld.search.reconciliation.entities import DescribedHeading
from belmarc_ld.search.reconciliation.evidence import Claims, Evidence
from belmarc_ld.search.reconciliation.names import PERSON, PLACES, AskedName, Fit, NameFit, words_of
from belmarc_ld.search.terms import likeliest_cyrillic, likeness
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, HIDDEN, PREFERRED

MOST_LABELS = 2000  # that are read for one beginning of a person's or a place's name
_MOST_OTHER_LABELS = 300  # for other names, whose beginnings mostly go on as longer names
_LONGEST_NAME = 4  # words of a surname or of a place's name
_MOST_SURROUNDINGS = 12
_MOST_LINKS = 50
_ALIKE = 0.6
# Most persons of a file were born within one century. So where ten bear a name, about one stranger
# in ten has the year of one of them.
_COMMON_NAME = 10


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
        weak, short, bare = self.fit == Fit.PART, self.fit == Fit.SHORT, self.fit == Fit.NAME
        return weak, self.borrowed, short, not self.verbatim, bare, self.variant, self.respelt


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
            heading = self._headings.heading(entry.row_id)
            found.append(Namesake(heading, label, Fit.WHOLE, by_id=True))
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
        for words in map(words_of, [*self._asked.personal, self._asked.unbracketed]):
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
            yield self._asked.words[1] + " "

    def _compare(self, entry: IndexEntry) -> Iterator[Namesake]:
        asked, heading = self._asked, self._headings.heading(entry.row_id)
        for label in matched_labels(self._wider, entry):
            if lookup.signs(label.text) != lookup.signs(asked.text):
                continue
            name, qualifiers = names.split_label(label.text, heading.mads_class)
            is_same = fold(label.text) == asked.folded
            if fit := self._fit(heading, label, is_same):
                respelt = fit.fit > Fit.SHORT and self._is_respelt(label.text, name)
                verbatim = is_same and bool(qualifiers) and fit.fit == Fit.WHOLE
                yield Namesake(heading, label, *fit, verbatim, respelt)

    def _is_respelt(self, label: str, name: str) -> bool:
        """Tells whether the name has other letters, or its kind is in the other language."""
        spelt, held = set(heading_key(self._asked.text).split()), words_of(label)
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
        if heading.mads_class != PERSON:
            surroundings = partial(self._surroundings, heading)
            fit = names.fit_other(self._asked, label.text, heading.mads_class, surroundings)
        elif (fit := names.fit_person(self._asked, label.text)) and label.role != PREFERRED:
            if self._has_record_of_its_own(heading):
                return None
            # The record spells these initials out elsewhere, so they fit no other forename.
            if names.has_only_initials(label.text):
                if fit.fit < Fit.NAME:
                    return None
                if label.role == HIDDEN:
                    return fit._replace(fit=Fit.SHORT)
        return NameFit(Fit.WHOLE, fit.qualifiers if fit else 0) if is_same else fit

    def _read_surroundings(self, place: IndexedHeading) -> list[names.Words]:
        """Lists the names of a place's broader headings, and of the countries it is coded with."""
        ancestors = [place]
        for known in ancestors:
            broader = self._headings.linked(known.row_id, Relation.BROADER)
            room = _MOST_SURROUNDINGS - len(ancestors)
            ancestors += islice((one for one in broader if one not in ancestors), room)
        texts = [row.label for one in ancestors[1:] for row in self._headings.labels(one.row_id)]
        described = DescribedHeading(self._index.release, place)
        for node in (described.node, described.thing):
            texts += (t for area in framing.values(node, "spatial") for t in area.labels.values())
        larger = filter(None, (words_of(text.partition("(")[0]) for text in dict.fromkeys(texts)))
        # A bare name may be given as a republic's: "Республика Беларусь".
        return [one if names.KIND_WORDS & set(one) else ("республика", *one) for one in larger]


class Crowd(NamedTuple):
    """Says how many others bear a name, which the candidates alone do not show."""

    persons: int = 0  # whatever their dates; parallel records count once
    unfinished: frozenset[str] = frozenset()  # the MADS classes that may have unseen namesakes
    headed: frozenset[int] = frozenset()  # the row ids of the persons who have it as their heading


class Candidate(NamedTuple):
    """Holds a heading with all that speaks for and against it."""

    hit: Hit
    name_score: float
    namesake: Namesake | None = None  # None if it does not bear the name
    evidence: Evidence = Evidence()

    @property
    def fit(self) -> Fit | None:
        """Tells how much of a label the name gives."""
        return self.namesake.fit if self.namesake else None

    @property
    def confirmations(self) -> int:
        """Counts what agrees and is shared by few headings."""
        qualifiers = self.namesake.qualifiers if self.namesake else 0
        return self.evidence.ids + self.evidence.dates + self.evidence.telling + qualifiers

    @property
    def is_possible(self) -> bool:
        """Tells whether the query may mean it: it bears the name or an id, and nothing forbids it.

        Both years of a life outweigh a qualifier that is worded otherwise.
        """
        if self.evidence.disagreeing:
            return False
        if self.fit == Fit.PART:
            return bool(self.evidence.ids) or self.evidence.dates > 1
        return bool(self.evidence.ids or self.namesake)

    @property
    def is_confirmed(self) -> bool:
        """Tells whether it is possible, and more than its bare name speaks for it."""
        verbatim = self.namesake is not None and self.namesake.verbatim
        return self.is_possible and (self.confirmations > 0 or verbatim)

    @property
    def strength(self) -> tuple[int, ...]:
        """Orders candidates by their evidence: ids, then dates, then the rest."""
        weighed = self.evidence
        named = (self.namesake.verbatim, self.namesake.qualifiers) if self.namesake else (0, 0)
        return weighed.ids, weighed.dates, weighed.telling + weighed.common, *named


def choose_match(
    index: SearchIndex, candidates: list[Candidate], asked: AskedName, claims: Claims, crowd: Crowd
) -> Candidate | None:
    """Gives the match, if there is one."""
    possible = [one for one in candidates if one.is_possible]
    if not possible:
        return None
    strongest = max(one.strength for one in possible)
    rivals = [one for one in possible if one.strength == strongest]
    best = min(rivals, key=lambda one: (one.namesake is None, _rank(one)))
    parallels = {one.row_id for one in index.release.index().parallel_group(best.hit.row_id)}
    for rival in rivals:
        if rival is not best and not _gives_way(rival, best, rival.hit.row_id in parallels):
            return None
    if best.hit.record_type != "authority":
        return None
    if best.evidence.ids:
        others = (one for one in possible if one.hit.row_id not in parallels)
        contested = any(one.namesake and not one.evidence.ids for one in others)
        certain = best.namesake or (not contested and _resembles(index, asked, best))
    else:
        # A stated id that is another heading's speaks against this one.
        certain = not claims.identified and _is_enough(best, claims, crowd)
    return best if certain else None


def _rank(candidate: Candidate) -> tuple[bool, ...]:
    if candidate.namesake:
        return candidate.namesake.rank
    has_whole_words = candidate.name_score > Grade.BEGINNING.value
    return candidate.name_score < 100, not has_whole_words


def _gives_way(rival: Candidate, best: Candidate, is_parallel: bool) -> bool:
    """Tells whether a rival with the same evidence bears the name too weakly to count."""
    if is_parallel:  # it is the same thing, so the record that fits better is the one meant
        return _rank(rival) != _rank(best)
    if not best.namesake or not rival.namesake:
        return best.namesake is not None
    ours, theirs = best.namesake, rival.namesake
    if theirs.borrowed and not ours.borrowed:
        return True
    if best.evidence.ids or best.evidence.dates:
        return theirs.fit <= Fit.SHORT < ours.fit
    # НЁБО is not НЕБО, but Семёнов is often written Семенов.
    return theirs.respelt and not ours.respelt and best.hit.type != PERSON


def _is_enough(best: Candidate, claims: Claims, crowd: Crowd) -> bool:
    """Tells whether a candidate without a rival is certain: the one meant may not be here."""
    if not (namesake := best.namesake):
        return False
    if namesake.by_id or (namesake.verbatim and not namesake.variant):
        return True
    is_person, dates = best.hit.type == PERSON, best.evidence.dates
    needs_date = claims.has_dates or is_person or namesake.variant or namesake.fit == Fit.SHORT
    if needs_date and not dates:
        return False
    if namesake.fit == Fit.WHOLE and not is_person:
        return True
    if best.hit.type in crowd.unfinished:
        return False
    # Where others have the name as their heading, so may the one who is meant.
    is_others = namesake.variant and crowd.headed and best.hit.row_id not in crowd.headed
    if (is_others or crowd.persons >= _COMMON_NAME) and best.confirmations == dates == 1:
        return False
    return best.confirmations > 0


def _resembles(index: SearchIndex, asked: AskedName, candidate: Candidate) -> bool:
    """Tells whether any word of the name is like one of the heading's, in either script.

    If none is, the id has more likely slipped into the wrong row than the name is a new one.
    """
    group = index.release.index().parallel_group(candidate.hit.row_id)
    labels = (label.text for one in group for label in index.labels(one.row_id))
    held = {_in_cyrillic(word) for label in labels for word in words_of(label) if word.isalpha()}
    given = [_in_cyrillic(word) for word in words_of(asked.undated) if len(word) > 2]
    return not asked.text or any(likeness(a, b) >= _ALIKE for a in given for b in held)


def _in_cyrillic(word: str) -> str:
    return likeliest_cyrillic(word) if word.isascii() else word
