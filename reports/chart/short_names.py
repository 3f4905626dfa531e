"""Names short enough for a narrow bar: 057 for LT2612-057, and Ann for Ann Marlow."""

import re
from collections import Counter
from collections.abc import Sequence

MOST_NAMES = 5_000  # with more, no bar has room for any name
_PART = re.compile(r"[^\W_]+")
_NUMBER_AT_THE_END = re.compile(r"(?<=\D)\d+\Z")


def short_names(names: Sequence[str]) -> dict[str, str]:
    """The short form of each name that has one. It is never a whole name, or a part of another name."""
    if len(names) > MOST_NAMES:
        return {}
    choices = {name: _choices(name) for name in names}
    uses = Counter(word for name in names for word in {name, *_PART.findall(name), *choices[name]})
    unique = {
        name: [word for word in words if uses[word] == 1 and word != name] for name, words in choices.items()
    }
    return {name: words[0] for name, words in unique.items() if words}


def _choices(name: str) -> list[str]:
    """A name's candidate short forms: its first part, its last part and its initials."""
    parts = _PART.findall(name)
    if len(parts) < 2:
        return _NUMBER_AT_THE_END.findall(name)
    initials = ["".join(part[0] for part in parts)] * all(part.isalpha() for part in parts)
    return [parts[0], parts[-1], *initials]
