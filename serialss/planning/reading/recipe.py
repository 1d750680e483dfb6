"""A recipe: every decision about a planner's files, and every option, as a short TOML file."""

import json
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any

from serialss.files import write_all

from .messages import InputError, RecipeError, as_list, quote
from .tables.sources import read_source

FORMAT = 1
_SECTIONS = ("history", "bill", "plan")
_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", float: "a number"}
_KINDS |= {list: "a list in [ ]", dict: "a table"}
Types = Mapping[str, type | tuple[type, ...]]


@dataclass(frozen=True)
class Recipe:
    """How to read the `history` and the `bill`, and the options to `plan` with.

    Each section is a plain dict, which its reader checks. An empty one leaves its file to be
    guessed. `source` names the recipe in messages.
    """

    history: dict[str, Any] = field(default_factory=dict)
    bill: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] = field(default_factory=dict)
    source: str = field(default="The recipe", compare=False, repr=False)

    @classmethod
    def load(cls, source: Any) -> "Recipe":
        """The recipe at a path or in an open file. None gives the empty one."""
        if source is None or isinstance(source, Recipe):
            return source or cls()
        name, found = _parse(source)
        version = found.pop("format", None)
        if type(version) is not int or version < 1:
            raise RecipeError(f"{name} is not a recipe: its first line should be format = 1.")
        if version > FORMAT:
            raise RecipeError(
                f"{name} has format {version}, and this serialss reads format {FORMAT}. Upgrade "
                "serialss, or save the recipe again."
            )
        check_keys(found, dict.fromkeys(_SECTIONS, dict), name)
        return cls(**found, source=name)

    def checked(self, section: str, types: Types) -> dict[str, Any]:
        """A copy of a section, whose keys must be among `types` and have values of those."""
        check_keys(getattr(self, section), types, f"{self.source}, [{section}]")
        return dict(getattr(self, section))

    def to_toml(self) -> str:
        """The recipe as the text of its file."""
        lines = ["# How serialss reads these files. Follow it with --recipe.", f"format = {FORMAT}"]
        for section in _SECTIONS:
            lines += _table(section, getattr(self, section))
        return "\n".join(lines) + "\n"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file whole, or not at all."""
        write_all({Path(path).expanduser(): self.to_toml().encode()})


def check_keys(table: Mapping[str, Any], types: Types, where: str) -> None:
    """Refuse a key that is not among `types`, or a value of another type."""
    for key, value in table.items():
        if key not in types:
            known = get_close_matches(key, list(types), 1) or types
            raise RecipeError(f"{where}: {quote(key)} is not known. Try {', '.join(known)}.")
        wanted = as_list(types[key])
        kind = list if isinstance(value, tuple) else type(value)
        if not (value is None or kind in wanted or (kind is int and float in wanted)):
            told = " or ".join(_KINDS.get(it, it.__name__) for it in wanted)
            raise RecipeError(f"{where}: {key} is {_value(value)}, and should be {told}.")


def _parse(source: Any) -> tuple[str, dict[str, Any]]:
    try:
        data, name, _ = read_source(source, "The recipe")
        if isinstance(data, bytes):  # Notepad may save it with a byte-order mark, or as UTF-16.
            data = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return name, tomllib.loads(data)
    except InputError as error:
        raise RecipeError(str(error)) from None
    except UnicodeDecodeError:
        raise RecipeError(f"{name} is not a recipe in UTF-8. Save it in that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise RecipeError(f"{name} is not valid TOML: {error}.") from None


def _table(name: str, table: Mapping[str, Any]) -> Iterator[str]:
    inner = {key: value for key, value in table.items() if isinstance(value, Mapping)}
    plain = {key: value for key, value in table.items() if key not in inner and value is not None}
    if plain:
        yield f"\n[{name}]"
    for key, value in plain.items():
        line = f"{_key(key)} = {_value(value)}"
        if len(line) > 100 and isinstance(value, list | tuple):  # Break only between items.
            items = " ".join(f"{_value(item)},".replace(" ", "\0") for item in value)
            rows = textwrap.wrap(items, 96, break_long_words=False, break_on_hyphens=False)
            line = "\n    ".join([f"{_key(key)} = [", *rows]).replace("\0", " ") + "\n]"
        yield line
    for key, value in inner.items():
        yield from _table(f"{name}.{_key(key)}", value)


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", str(key)) else _value(str(key))


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, bool | int | float):
        return str(value).lower()
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")
