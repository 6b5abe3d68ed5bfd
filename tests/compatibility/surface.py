"""What a release offers, how that is stored as text, and how a later release can break it.

A surface lists subjects, such as a function or a command, and their members, such as a parameter or a flag. Each has
some facts. In a file, a subject starts a line, its members are indented under it, and facts follow after bars:

    housetick.value | function
        book | position 1 | by name | required

A later release may add subjects, members and facts. It may not lose any, or require a member that was not required.
"""

from pathlib import Path

HERE = Path(__file__).parent
REQUIRED = "required"
_ITSELF = ""
"""The member name under which a subject's own facts are kept."""
_BAR = " | "
_INDENT = "    "


class Surface:
    def __init__(self):
        self._subjects = {}

    def add(self, subject, member=_ITSELF, facts=()):
        """Add a subject or one of its members, or add facts to one that is already there."""
        members = self._subjects.setdefault(subject, {_ITSELF: []})
        known_facts = members.setdefault(member, [])
        known_facts.extend(fact for fact in facts if fact not in known_facts)

    def subjects(self):
        return list(self._subjects)

    def members(self, subject):
        return [member for member in self._subjects[subject] if member != _ITSELF]

    def facts(self, subject, member=_ITSELF):
        return self._subjects[subject][member]

    def as_text(self):
        lines = []
        for subject in sorted(self._subjects):
            lines.append(_BAR.join([subject, *self.facts(subject)]))
            for member in self.members(subject):
                lines.append(_INDENT + _BAR.join([member, *self.facts(subject, member)]))
        return "\n".join(lines) + "\n"

    @classmethod
    def from_text(cls, text):
        surface = cls()
        subject = None
        for line in text.splitlines():
            name, *facts = line.removeprefix(_INDENT).split(_BAR)
            if line.startswith(_INDENT):
                surface.add(subject, member=name, facts=facts)
            else:
                subject = name
                surface.add(subject, facts=facts)
        return surface


def recorded_releases():
    """Return the folder of each release whose surface has been recorded."""
    return sorted(HERE.glob("surface-*"))


def recorded(release, part):
    """Read one part of a release's surface, such as "python" or "metrics"."""
    return Surface.from_text((release / f"{part}.txt").read_text(encoding="utf-8"))


def breaks(*, released, today):
    """Return a sentence for each way in which today's surface would break a user of the released one."""
    sentences = []
    for subject in released.subjects():
        if subject not in today.subjects():
            sentences.append(f"{subject} is gone.")
            continue
        sentences += _lost_facts(subject, was=released.facts(subject), now=today.facts(subject))
        for member in released.members(subject):
            if member in today.members(subject):
                was = released.facts(subject, member)
                sentences += _lost_facts(f"{subject}: {member}", was=was, now=today.facts(subject, member))
            else:
                sentences.append(f"{subject}: {member} is gone.")
        for member in today.members(subject):
            was_required = member in released.members(subject) and REQUIRED in released.facts(subject, member)
            if REQUIRED in today.facts(subject, member) and not was_required:
                sentences.append(f"{subject}: {member} is newly required.")
    return sentences


def _lost_facts(name, *, was, now):
    # To stop requiring something breaks nobody.
    lost = [fact for fact in was if fact not in now and fact != REQUIRED]
    return [f'{name} has lost "{fact}". It now has: {", ".join(now) or "nothing"}.' for fact in lost]


def default_facts(default):
    """Describe a default that is a plain value. Others, and those that mean "not given", are not described."""
    if isinstance(default, bool):
        return [f"default {default}"]
    if isinstance(default, int | float):
        return [f"default {default:.15g}"]
    if isinstance(default, str) and default:
        return [f"default {default}"]
    if isinstance(default, tuple) and default and all(isinstance(number, int | float) for number in default):
        return ["default " + ", ".join(f"{number:.15g}" for number in default)]
    return []
