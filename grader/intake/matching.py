"""Match submissions to the people on a roster. A doubtful one is left unmatched."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from grader.intake.layouts import Lms
from grader.intake.roster import ANONYMOUS, Person, Roster, name_words
from grader.intake.submissions import Submission
from grader.language import Text, tr
from grader.sheets.labels import plain

Index = dict[object, list[Person]]


def match(
    submissions: Sequence[Submission], roster: Roster, given: Mapping[str, Person]
) -> tuple[list[Submission], list[Person]]:
    """The submissions with their people filled in, and the people left without one. `given` is by source."""
    matcher = _Matcher(roster, submissions)
    matched = [
        _as_work_of(given[key], own) if (key := own.source.strip()) in given else matcher.matched(own)
        for own in submissions
    ]
    present = {id(person) for submission in matched for person in submission.people}
    return matched, [person for person in roster.people if id(person) not in present]


def _as_work_of(person: Person, submission: Submission) -> Submission:
    return replace(submission, student=person.name, id=person.id or submission.id).of([person])


def doubts(submissions: Sequence[Submission]) -> Iterator[Text]:
    if strangers := tuple(own.source for own in submissions if not own.people):
        yield tr("Not matched to anyone on the roster: {known}.", known=strangers)
    if twice := tuple(person.name for person in with_several(submissions)):
        yield tr("Matched to several submissions: {known}.", known=twice)


def with_several(submissions: Sequence[Submission]) -> list[Person]:
    return [person for person, n in Counter(p for own in submissions for p in own.people).items() if n > 1]


def _index(people: Sequence[Person], keys: Callable[[Person], Iterable[object]]) -> Index:
    index: Index = {}
    for person in people:
        for key in filter(None, set(keys(person))):
            index.setdefault(key, []).append(person)
    return index


def _squashed(person: Person) -> Iterator[str]:
    """Canvas writes the surname first, with no spaces."""
    words = person.name.split()
    return (plain("".join(words[at:] + words[:at])) for at in range(len(words)))


class _Matcher:
    def __init__(self, roster: Roster, submissions: Sequence[Submission]) -> None:
        people, self._lms = roster.people, roster.lms
        self._ids = _index(people, lambda person: [person.number])
        self._aliases = _index(people, lambda person: map(plain, person.aliases))
        self._names = _index(people, lambda person: [name_words(person.name)])
        self._squashed = _index(people, _squashed)
        self._groups = _index(people, lambda person: [plain(person.group or "")])
        # Groups are numbered apart from people, and so are another system's users. Their names show it.
        agreed = [_agree(s, own[0]) for s in submissions if s.id and (own := self._ids.get(s.id))]
        self._trusts_ids = 2 * sum(agreed) >= len(agreed) or len(agreed) == sum(
            bool(s.id) for s in submissions
        )

    def matched(self, submission: Submission) -> Submission:
        name = submission.student or submission.stem
        # A bare number may as well be an id or a variant.
        is_open = submission.owner or (any(map(str.isalpha, name)) and plain(name) not in self._ids)
        members = self._groups.get(plain(name)) if is_open else None
        if members and not submission.subfolders and name_words(name) not in self._names:
            return replace(submission, is_group=True).of(members)
        found = self._by_id(submission)
        if found is None:
            found = self._names.get(name_words(name), [])
            found = found or self._squashed.get(plain(name), []) * (submission.lms is Lms.CANVAS)
            if len(found) > 1:  # the same words in another order are somebody else
                found = [person for person in found if plain(person.name) == plain(name)]
        if len(found) != 1:
            return submission
        if submission.id and not _agree(submission, found[0]):
            note = tr("It was matched by its id, though it came under the name “{name}”.", name=name)
            submission = replace(submission, notes=(*submission.notes, note))
        return _as_work_of(found[0], submission)

    def _by_id(self, submission: Submission) -> list[Person] | None:
        """None where a name may decide. An LMS's own list has every id of its download."""
        if submission.id:
            found = self._ids.get(submission.id, [])
            found = [person for person in found if self._trusts_ids or _agree(submission, person)]
            return found if found or submission.lms is self._lms else None
        for keys in ([plain(submission.stem)], re.findall(r"\d{5,}", submission.stem)):
            known = (
                person
                for key in keys
                for index in (self._ids, self._aliases)
                for person in index.get(key, ())
            )
            if found := list(dict.fromkeys(known)):
                return found
        return None


def _agree(submission: Submission, person: Person) -> bool:
    """Whether the names have a word in common, or one side has no name."""
    if not submission.student or ANONYMOUS.match(submission.student) or ANONYMOUS.match(person.name):
        return True
    words = name_words(person.name)
    is_within = submission.lms is Lms.CANVAS and any(word in plain(submission.student) for word in words)
    return is_within or bool(words & name_words(submission.student))
