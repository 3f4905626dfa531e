"""The errors that a user is meant to read, and the messages that they and the reader's notes are made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self


class Part:
    """A piece of a message that is data. `str` words it for the terminal, and `+` joins it to text."""

    def __add__(self, other: "str | Part") -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


class Remedy(Part):
    """A change that would put the input right. The kinds are in `instances/remedies.py`."""


@dataclass(frozen=True)
class Place(Part):
    """The file, sheet, cell or setting that the rest of a message is about."""

    name: str | Part

    def __str__(self) -> str:
        return f"{self.name}: "


class Message(Part, str):
    """The terminal's wording, which keeps its parts. An f-string or `str.join` would keep only the text."""

    parts: tuple[str | Part, ...]

    def __new__(cls, *pieces: str | Part) -> Self:
        message = super().__new__(cls, "".join(map(str, pieces)))
        message.parts = tuple(
            part
            for piece in pieces
            if piece
            for part in (piece.parts if isinstance(piece, Message) else [piece])
        )
        return message


def join(mark: str, texts: Iterable[str]) -> Message:
    """As `mark.join(texts)`, but their parts are kept."""
    return Message(*[piece for text in texts for piece in (mark, text)][1:])


class InputError(ValueError):
    """Bad input or usage. `code` is its kind, and its `str` is a `Message` that names the place and cause."""

    def __init__(self, *args: object, code: str = "invalid") -> None:
        super().__init__(*args)
        self.code = code

    def __str__(self) -> str:
        return self.args[0] if self.args and isinstance(self.args[0], Message) else super().__str__()

    @property
    def place(self) -> tuple[str, ...]:
        """From the outside in, as in `("lots.xlsx", 'sheet "Mon"', "row 3, column B (Saw)")`."""
        return tuple(str(part.name) for part in Message(str(self)).parts if isinstance(part, Place))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return tuple(part for part in Message(str(self)).parts if isinstance(part, Remedy))


class CheckError(RuntimeError):
    """A schedule or a proof failed its independent check."""
