"""The parts of a message that speak of the reader's settings. `str` words each as a flag."""

import re
from dataclasses import dataclass

from mosp.models.errors import Part, Remedy


@dataclass(frozen=True)
class Setting(Part):
    """A mention of a keyword of `read`."""

    name: str

    def __str__(self) -> str:
        return "--" + self.name.replace("_", "-").replace("columns", "column")


@dataclass(frozen=True)
class Give(Remedy):
    """Give this keyword of `read`."""

    setting: str
    example: str = ""  # of its value, as it is typed
    verb: str = "give"  # in the terminal

    def __str__(self) -> str:
        return f"{self.verb} {Setting(self.setting)} {self.example}".rstrip()


@dataclass(frozen=True)
class GiveRole(Remedy):
    """Add `{key: role}` to `columns` or `downtime_columns`. None is for the user to fill in."""

    key: str | None  # a heading, or a position from 1
    role: str | None
    setting: str = "columns"
    is_joint: bool = False  # it follows another at once, and the two are given together

    def __str__(self) -> str:
        pair = quoted(f"{'HEADING' if self.key is None else self.key}={self.role or 'ROLE'}")
        return f"{'' if self.is_joint else 'give'} {Setting(self.setting)} {pair}"


class GiveRowRole(GiveRole):
    """As `GiveRole`, but the key is the label of a row."""


@dataclass(frozen=True)
class TerminalOnly(Part):
    """Words that make sense only on the command line."""

    text: str
    elsewhere: str = ""

    def __str__(self) -> str:
        return self.text


def quoted(word: str) -> str:
    return word if re.fullmatch(r"@?[\w=,./-]+", word) else f'"{word}"'
