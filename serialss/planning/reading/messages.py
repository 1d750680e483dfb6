"""The readers' errors, by type, and the wording that their messages share."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

REPEATABLE = {"where", "column", "value", "unknown", "replaced", "returns", "ignore_column"}
REPEATABLE |= {"forecast_file", "items_column", "items_where"}


@dataclass(frozen=True)
class Choice:
    """One answer to a doubt: an option, its value, and a few values that it would select."""

    flag: str
    value: str | bool = True
    samples: tuple[str, ...] = ()

    @property
    def keyword(self) -> str:
        """The option's name as a keyword of the reader."""
        return self.flag[2:].removeprefix("line-").replace("-", "_")

    def added_to(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """A reader's keywords with this answer among them."""
        if self.keyword in REPEATABLE:
            return {**options, self.keyword: [*as_list(options.get(self.keyword)), self.value]}
        return {**options, self.keyword: self.value}

    def __str__(self) -> str:
        if isinstance(self.value, bool):
            return self.flag
        plain = re.fullmatch(r"[\w=./:@+-]+", self.value)
        return f"{self.flag} {self.value}" if plain else f'{self.flag} "{self.value}"'


class InputError(ValueError):
    """A file cannot be read as it stands. The message says where, why and what to do.

    Where an option would settle it, `choices` holds the possible answers.
    """

    def __init__(self, message: str = "", choices: Iterable[Choice] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)

    @classmethod
    def asking(cls, doubt: str, choices: list[Choice]) -> "InputError":
        """A doubt, followed by the answers to it. Unless of a narrower type, it is a `Question`."""
        shown = choices if len(choices) <= 9 else [*choices[:6], *choices[-2:]]
        told = [f"{it} ({', '.join(it.samples)})" if it.samples else str(it) for it in shown]
        more = f" (or one of {len(choices) - len(shown)} more)" if shown != choices else ""
        kind = Question if cls is InputError else cls
        return kind(f"{doubt}. Pass {', or '.join(told)}{more}.", choices)


class Question(InputError):
    """The file leaves a doubt, which each of the `choices` settles."""


class Changed(InputError):
    """The file has something that its recipe does not cover, or lacks something that it needs."""


class RecipeError(InputError):
    """The recipe itself is at fault."""


class TooLarge(InputError):
    """The input is beyond a limit of size."""


class NoDemand(InputError):
    """The file was read, and came to no demand at all."""


def as_list(option: Any) -> list[Any]:
    """The values of an option that may be given once, several times, or as a mapping."""
    if isinstance(option, Mapping):
        return [f"{key}={value}" for key in option for value in as_list(option[key])]
    if isinstance(option, list | tuple | set):
        return list(option)
    return [] if option is None else [option]


def quote(value: object) -> str:
    """A cell or a header in quotes, cut short if it is long."""
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listing(items: Iterable[object], limit: int = 6) -> str:
    """The first few items as an English list, with a count of the rest."""
    every = list(items)
    words = [str(item) for item in every[:limit]]
    if len(every) > limit:
        words[-1] = f"{len(every) - limit + 1:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def count(number: int, noun: str) -> str:
    """For example "1 week" or "52 weeks"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rows_named(rows: Iterable[int]) -> str:
    """For example "row 4" or "rows 4, 9 and 12"."""
    numbers = list(rows)
    return f"row{'' if len(numbers) == 1 else 's'} {listing(numbers)}"


def check_choice(flag: str, value: str | None, choices: Collection[str]) -> None:
    """Refuse an option's value unless it is absent or one of `choices`."""
    if value is not None and value not in choices:
        raise InputError(f"{flag} cannot be {quote(value)}: use one of {', '.join(choices)}.")


def aligned(header: list[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """A table as lines of text, or none if it has no rows."""
    lines = [list(map(str, row)) for row in (header, *rows)] if rows else []
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
