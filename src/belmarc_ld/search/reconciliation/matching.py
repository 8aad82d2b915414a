"""Finds and scores the candidates for a query, and decides whether one is the heading it means.

A wrong match is worse than none, since nobody looks at a cell that has been matched.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from belmarc_ld.mapping import years
from belmarc_ld.mapping.model import Relation
from belmarc_ld.mapping.text.folding import fold
from belmarc_ld.mapping.text.languages import primary
from belmarc_ld.mapping.text.normalising import heading_key
from belmarc_ld.search import lookup
from belmarc_ld.search.ranking import Finder, Grade, closest, ranked
from belmarc_ld.search.reader import Filters, IndexEntry, SearchIndex, SearchLabel
from belmarc_ld.search.reconciliation import names
from belmarc_ld.search.reconciliation.columns import DescribedHeading, Json
from belmarc_ld.search.reconciliation.evidence import IDENTIFYING, SEARCHABLE, Claims, Evidence
from belmarc_ld.search.reconciliation.names import PERSON, PLACES, AskedName, Fit, NameFit, words_of
from belmarc_ld.search.reconciliation.protocol import (
    BadQueryError,
    ReconciliationQuery,
    as_entity,
    as_type,
)
from belmarc_ld.search.searching import Hit, as_hit, load_hit
from belmarc_ld.search.terms import likeliest_cyrillic, likeness
from belmarc_ld.store.release import Release
from belmarc_ld.store.schema import IndexedHeading
from belmarc_ld.store.search_index import BY_ID, FORMER, HIDDEN, PREFERRED

MOST_LABELS = 2000  # that are read for one beginning of a person's or a place's name
_MOST_OTHER_LABELS = 300  # for other names, whose beginnings mostly go on as longer names
_LONGEST_NAME = 4  # words of a surname or of a place's name
_MOST_SURROUNDINGS = 12
_MOST_LINKS = 50
_ALIKE = 0.6
# Most persons of a file were born within one century. So where ten bear a name, about one stranger
# in ten has the year of one of them.
_COMMON_NAME = 10

_FIT_SCORES = {Fit.WHOLE: 100, Fit.NAME: 94, Fit.SHORT: 91, Fit.PART: 70}
_INFLECTED_LABEL, _CUSTOMARY, _BY_PROPERTY, _NEAR_MISS = 77, 76, 50, 40
_BY_FIRST_WORDS = (Grade.NAMED, Grade.WHOLE_NAME, Grade.FIRST_WORDS)
# Taken off a score: at most for the part of a label that the query lacks, and for each of the rest.
_UNTYPED, _VARIANT, _RESPELT, _BORROWED, _UNKNOWN, _DISAGREEING = 9, 5, 2, 8, 5, 20
_AGREEING = 5  # added for each date, link or qualifier, and twice for an id
_WEIGHED = 30  # candidates, however few are asked for, so that a limit does not change the first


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
        self._headings, self._types = index.headings, set(self._wider.types())
        self._surroundings = cache(self._read_surroundings)
        self.unfinished: set[str] = set()  # the MADS classes that had too many labels to read

    def find(self, also: Iterable[IndexEntry]) -> list[Namesake]:
        """Lists each heading once, by the best of its labels. `also` are more entries to try."""
        text, found = self._asked.text, []
        for entry in lookup.find_by_id(self._wider, text):
            label = next(iter(self._wider.matched_labels(entry)), None)
            label = label if label and label.role != BY_ID else None
            heading = self._headings.heading(entry.row_id)
            found.append(Namesake(heading, label, Fit.WHOLE, by_id=True))
        equal = lookup.find_by_label(self._wider, text)
        if len(equal) >= lookup.MOST_NAMESAKES:
            self.unfinished.update(self._types)
        entries = [*equal, *self._entries_by_beginning(), *also]
        for entry in {(one.row_id, one.folded or one.text): one for one in entries}.values():
            found += self._compare(entry)
        best: dict[int, Namesake] = {}
        for one in sorted(self._with_parallels(found), key=lambda one: one.rank):
            best.setdefault(one.heading.row_id, one)
        return list(best.values())

    def _with_parallels(self, found: list[Namesake]) -> Iterator[Namesake]:
        for one in found:
            for heading in self._headings.parallel_group(one.heading.row_id):
                is_own = heading.row_id == one.heading.row_id
                if is_own and one.label and self._is_in_language(one.label):
                    yield one
                elif (is_own or one.fit > Fit.PART) and any(self._index.entries_of(heading)):
                    yield one._replace(heading=heading, borrowed=not is_own)

    def _is_in_language(self, label: SearchLabel) -> bool:
        """Tells whether a label passes the filter of language by itself, whatever its record's."""
        wanted = self._index.language
        return not wanted or (label.role == PREFERRED and primary(label.language) == wanted)

    def _entries_by_beginning(self) -> Iterator[IndexEntry]:
        others = self._types - {PERSON, *PLACES, "ComplexSubject"}
        for mads_classes, starts, most in (
            ({PERSON}, self._personal_starts(), MOST_LABELS),
            (set(PLACES), self._place_starts(), MOST_LABELS),
            (others, self._other_starts(), _MOST_OTHER_LABELS),
        ):
            if not (types := tuple(mads_classes & self._types)):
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
        for label in self._wider.matched_labels(entry):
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
        for area in DescribedHeading(self._index.release, place).values("spatial"):
            texts += area.labels.values()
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
    def heading(self) -> IndexedHeading:
        """Gives the heading as it is shown."""
        return self.hit.heading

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


def reconcile(release: Release, query: ReconciliationQuery, filters: Filters) -> list[Json]:
    """Answers one query with its candidates, the best first."""
    if query.every_type and len(query.types) > 1:
        return []  # a heading has one type
    index = SearchIndex(release, filters._replace(types=query.types or filters.types))
    asked, claims = AskedName(query.text), Claims(release, query.properties)
    if query.text:
        found, crowd = _by_name(index, asked, claims, max(query.limit, _WEIGHED))
    else:
        found, crowd = _by_properties(index, query, claims), Crowd()
    for heading in release.index().headings(claims.identified):
        if heading.row_id not in found and any(index.entries_of(heading)):
            found[heading.row_id] = Candidate(as_hit(heading), 0 if query.text else 100)
    candidates = [_weighed(release, one, asked, claims) for one in found.values()]
    match = _choose_match(index, candidates, asked, claims, crowd)
    scored = sorted(_scores(candidates), key=lambda pair: (pair[1] is not match, -pair[0]))
    return [_as_json(release, one, score, one is match) for score, one in scored[: query.limit]]


def _by_name(
    index: SearchIndex, asked: AskedName, claims: Claims, most: int
) -> tuple[dict[int, Candidate], Crowd]:
    """Finds the candidates for a name by their row ids, and counts who else bears it."""
    searched = _searched(index, asked, most)
    search = NamesakeSearch(index, asked)
    namesakes = search.find(entry for _, entry in searched if entry.role != FORMER)
    persons = [one for one in namesakes if one.heading.mads_class == PERSON]
    roots = {index.headings.parallel_root(one.heading.row_id) for one in persons}
    headed = frozenset(
        one.heading.row_id
        for one in persons
        if not one.variant or names.fit_person(asked, one.heading.label)
    )
    if len(namesakes) > lookup.MOST_NAMESAKES:
        namesakes = _likeliest(namesakes, asked, claims)
        search.unfinished.update(o.heading.mads_class for o in namesakes[lookup.MOST_NAMESAKES :])
    found = {one.heading.row_id: _candidate(one) for one in namesakes[: lookup.MOST_NAMESAKES]}
    if not found and not searched:
        close = closest(index, asked.undated, most)
        searched = [(_NEAR_MISS * closeness, entry) for closeness, entry in close]
    for score, entry in sorted(searched, key=lambda pair: -pair[0]):
        known = found.get(entry.row_id)
        if known is None:
            hit = load_hit(index, entry)
            other_signs = lookup.signs(hit.matched) != lookup.signs(asked.text)  # C is not C#
            found[entry.row_id] = Candidate(hit, score / 2 if other_signs else score)
        elif known.namesake and known.namesake.fit == Fit.PART:
            found[entry.row_id] = known._replace(name_score=max(score, known.name_score))
    return found, Crowd(len(roots), frozenset(search.unfinished), headed)


def _searched(index: SearchIndex, asked: AskedName, most: int) -> list[tuple[float, IndexEntry]]:
    """Searches as a reader would, with and without the dates, and scores what is found."""
    found: list[tuple[float, IndexEntry]] = []
    for text in dict.fromkeys([asked.text, asked.undated]):
        typed = len(" ".join(words_of(text)))
        for grade, entry, _ in islice(ranked(index, text), most):
            untyped = max(0, 1 - typed / len(entry.folded)) if entry.folded else 0
            # A whole label that is no namesake is only a part of what was asked.
            score = min(grade, Grade.RESPELT_LABEL)
            if grade in (Grade.INFLECTED_NAME, Grade.RETYPED):  # which come in their order
                untyped = 0
            found.append((score - _UNTYPED * untyped, entry))
    for place in names.CUSTOMARY.get(asked.folded, ()):
        entries = islice(ranked(index, place), _WEIGHED)
        found += ((_CUSTOMARY, one.entry) for one in entries if one.grade in _BY_FIRST_WORDS)
    # A cell holds a whole name, so its other case is likelier than a longer name that has it.
    whole = islice(Finder(index).inflected_labels(asked.text), most)
    return found + [(_INFLECTED_LABEL, entry) for entry in whole]


def _likeliest(namesakes: list[Namesake], asked: AskedName, claims: Claims) -> list[Namesake]:
    """Drops those whose labels have other dates, and puts those with the same dates first."""
    kept = []
    for one in namesakes:
        held = names.life_in(one.heading.label)
        verdicts = years.compare_lives(asked.life, held) + years.compare_lives(claims.life, held)
        if one.verbatim or False not in verdicts:
            kept.append((not one.verbatim, True not in verdicts, one))
    return [row[2] for row in sorted(kept, key=lambda row: row[:2])]


def _candidate(one: Namesake) -> Candidate:
    doubt = _VARIANT * one.variant + _RESPELT * one.respelt + _BORROWED * one.borrowed
    hit = as_hit(one.heading, None if one.borrowed else one.label)
    return Candidate(hit, _FIT_SCORES[one.fit] - doubt, one)


def _by_properties(
    index: SearchIndex, query: ReconciliationQuery, claims: Claims
) -> dict[int, Candidate]:
    if not query.properties:
        return {}
    key = next((key for key in SEARCHABLE if key in query.properties), None)
    if key is None:
        raise BadQueryError(f"A query without a name needs one of {', '.join(SEARCHABLE)}.")
    score = 100 if key in IDENTIFYING else _BY_PROPERTY
    entries = islice(claims.find(index, key), lookup.MOST_NAMESAKES)
    return {entry.row_id: Candidate(load_hit(index, entry), score) for entry in entries}


def _weighed(release: Release, candidate: Candidate, asked: AskedName, claims: Claims) -> Candidate:
    heading = DescribedHeading(release, release.index().heading(candidate.heading.row_id))
    namesake = candidate.namesake
    # In any other name, and in an id, a number is not a year of birth.
    is_dated = heading.row.mads_class == PERSON and not (namesake and namesake.by_id)
    weighed = claims.weigh(heading, asked.life if is_dated else years.LifeYears())
    if namesake and namesake.verbatim:  # a variant's own dates may differ from the heading's
        stated = claims.weigh(heading, years.LifeYears())
        weighed = weighed._replace(disagreeing=stated.disagreeing, unknown=stated.unknown)
    return candidate._replace(evidence=weighed)


def _scores(candidates: list[Candidate]) -> Iterable[tuple[float, Candidate]]:
    """Keeps those that lack the evidence below every namesake that has it."""
    pairs = [(_score(one), one) for one in candidates]
    ceiling = min((score for score, one in pairs if one.is_confirmed), default=101) - 1
    return ((s if one.is_confirmed else max(0, min(s, ceiling)), one) for s, one in pairs)


def _score(candidate: Candidate) -> float:
    weighed = candidate.evidence
    base = max(candidate.name_score, _FIT_SCORES[Fit.PART] if weighed.ids else 0)
    raised = base + _AGREEING * (candidate.confirmations + weighed.ids)
    doubt = _UNKNOWN * weighed.unknown + _DISAGREEING * weighed.disagreeing
    return round(max(0, min(raised, max(base, 99)) - doubt), 1)


def _as_json(release: Release, candidate: Candidate, score: float, match: bool) -> Json:
    features = {
        "name_score": round(candidate.name_score, 1),
        "whole_name": candidate.fit == Fit.WHOLE or candidate.name_score == 100,
        "agreeing_properties": candidate.evidence.agreeing,
        "disagreeing_properties": candidate.evidence.disagreeing,
    }
    return {
        **as_entity(release, candidate.hit),
        "type": [as_type(candidate.heading.mads_class)],
        "score": 100 if match else score,
        "match": match,
        "features": [{"id": key, "value": value} for key, value in features.items()],
    }


def _choose_match(
    index: SearchIndex, candidates: list[Candidate], asked: AskedName, claims: Claims, crowd: Crowd
) -> Candidate | None:
    """Gives the match, if there is one."""
    possible = [one for one in candidates if one.is_possible]
    if not possible:
        return None
    strongest = max(one.strength for one in possible)
    rivals = [one for one in possible if one.strength == strongest]
    best = min(rivals, key=lambda one: (one.namesake is None, _rank(one)))
    parallels = {one.row_id for one in index.headings.parallel_group(best.heading.row_id)}
    for rival in rivals:
        if rival is not best and not _gives_way(rival, best, rival.heading.row_id in parallels):
            return None
    if best.heading.record_type != "authority":
        return None
    if best.evidence.ids:
        others = (one for one in possible if one.heading.row_id not in parallels)
        contested = any(one.namesake and not one.evidence.ids for one in others)
        certain = best.namesake or (not contested and _resembles(index, asked, best))
    else:
        # A stated id that is another heading's speaks against this one.
        certain = not claims.identified and _is_enough(best, claims, crowd)
    return best if certain else None


def _rank(candidate: Candidate) -> tuple[bool, ...]:
    if candidate.namesake:
        return candidate.namesake.rank
    has_whole_words = candidate.name_score > Grade.BEGINNING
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
    return theirs.respelt and not ours.respelt and best.heading.mads_class != PERSON


def _is_enough(best: Candidate, claims: Claims, crowd: Crowd) -> bool:
    """Tells whether a candidate without a rival is certain: the one meant may not be here."""
    if not (namesake := best.namesake):
        return False
    if namesake.by_id or (namesake.verbatim and not namesake.variant):
        return True
    is_person, dates = best.heading.mads_class == PERSON, best.evidence.dates
    needs_date = claims.has_dates or is_person or namesake.variant or namesake.fit == Fit.SHORT
    if needs_date and not dates:
        return False
    if namesake.fit == Fit.WHOLE and not is_person:
        return True
    if best.heading.mads_class in crowd.unfinished:
        return False
    # Where others have the name as their heading, so may the one who is meant.
    is_others = namesake.variant and crowd.headed and best.heading.row_id not in crowd.headed
    if (is_others or crowd.persons >= _COMMON_NAME) and best.confirmations == dates == 1:
        return False
    return best.confirmations > 0


def _resembles(index: SearchIndex, asked: AskedName, candidate: Candidate) -> bool:
    """Tells whether any word of the name is like one of the heading's, in either script.

    If none is, the id has more likely slipped into the wrong row than the name is a new one.
    """
    group = index.headings.parallel_group(candidate.heading.row_id)
    rows = (row for one in group for row in index.headings.labels(one.row_id, with_replaced=True))
    held = {_in_cyrillic(word) for row in rows for word in words_of(row.label) if word.isalpha()}
    given = [_in_cyrillic(word) for word in words_of(asked.undated) if len(word) > 2]
    return not asked.text or any(likeness(a, b) >= _ALIKE for a in given for b in held)


def _in_cyrillic(word: str) -> str:
    return likeliest_cyrillic(word) if word.isascii() else word
