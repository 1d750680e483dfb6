"""The readers' one exception, and the wording that their messages share."""

from collections.abc import Collection, Iterable


class InputError(ValueError):
    """A file cannot be read as it stands. The message says where, why and what to do."""


def quote(value: object) -> str:
    """A cell or a header in quotes, cut short if it is long."""
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listing(items: Iterable[object], limit: int = 6) -> str:
    """The first few items as an English list, with a count of the rest."""
    words = [str(item) for item in items]
    if len(words) > limit:
        words = [*words[: limit - 1], f"{len(words) - limit + 1:,} more"]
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
