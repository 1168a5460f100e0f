"""The base of every validated, immutable record, and its error messages."""

import difflib
import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from matheur.errors import InputError, refuse

V = TypeVar("V")
Place = Sequence[str | int]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Make many objects in half the time: Python would look through them all again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class FrozenDict(dict[str, V]):
    """A dictionary that cannot change, and that still pickles and hashes."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this mapping cannot be changed")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _RecordType
else:

    class _RecordType(type(BaseModel)):
        # Only a direct call comes through here, so nested records keep their full place.
        def __call__(cls, **fields: Any) -> Any:
            return cls.parse(fields)


class Record(BaseModel, metaclass=_RecordType):
    """Checks itself when it is built, and raises `InputError` with all that is wrong."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        populate_by_name=True,
        defer_build=True,
    )
    NULL_IS_A_VALUE: ClassVar[frozenset[str]] = frozenset()  # elsewhere null is the default

    @classmethod
    @collector_paused()
    def parse(cls, document: object) -> Self:
        """Build the record from plain data, as JSON gives it."""
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            errors = error.errors(include_url=False)
        refuse(line for found in errors for line in _describe(cls, document, found))
        raise AssertionError("a failed validation names a problem")

    def replace(self, **changes: object) -> Self:
        """Return a validated copy with some fields changed."""
        return self.parse({key: getattr(self, key) for key in self.model_fields_set} | changes)

    @field_validator("version", mode="before", check_fields=False)
    @classmethod
    def _version_as_text(cls, version: object) -> object:
        return int(version) if isinstance(version, str) and version.isdecimal() else version

    @model_validator(mode="before")
    @classmethod
    def _null_means_default(cls, data: object) -> object:
        if isinstance(data, dict) and any(value is None for value in data.values()):
            known = cls.model_fields.keys() - cls.NULL_IS_A_VALUE
            return {k: v for k, v in data.items() if v is not None or k not in known}
        return data


def suggestion(word: str, known: Sequence[str]) -> str:
    """Return the end of a message about an unknown word: the nearest known one, if any."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower()[:100], by_lower_case, n=1, cutoff=0.5)
    return f'; did you mean "{by_lower_case[nearest[0]]}"?' if nearest else ""


def _describe(root: type[Record], document: object, error: Mapping[str, Any]) -> list[str]:
    # Names in angle brackets are the tags of a value's short forms, not keys of the document.
    place = [step for step in error["loc"] if not str(step).startswith("<")]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        causes = list(cause.problems)
    elif cause is not None:
        causes = [str(cause)]
    elif error["type"] == "extra_forbidden":
        causes = ["unknown key" + suggestion(str(place[-1]), _keys_at(root, place[:-1]))]
    elif error["type"] == "missing":
        causes = ["is required"]
    else:
        causes = [f"{_requirement(error)}, not {error['input']!r:.60}"]
    prefix = f"{_path(document, place)}: " if place else ""
    return [prefix + text for text in causes]


def _requirement(error: Mapping[str, Any]) -> str:
    in_json_terms = {"model_type": "an object", "dict_type": "an object", "tuple_type": "a list"}
    if error["type"] in in_json_terms:
        return f"should be {in_json_terms[error['type']]}"
    return str(error["msg"]).removeprefix("Input ").split(", unable to")[0]


def _path(document: Any, place: Place) -> str:
    """Spell a place as `sites[2] ("Leeds").demand[0]`."""
    path = ""
    for step in place:
        try:
            document = document[step]
        except (LookupError, TypeError):
            document = None
        path += f"[{step}]" if isinstance(step, int) else f".{step}"
        if isinstance(step, int) and isinstance(document, dict) and "id" in document:
            path += f' ("{document["id"]!s:.60}")'
    return path.lstrip(".")


def _keys_at(root: type[Record], place: Place) -> list[str]:
    record = root
    for step in place:
        if isinstance(step, str) and step in record.model_fields:
            record = _record_in(record.model_fields[step].annotation) or record
    return [field.alias or name for name, field in record.model_fields.items() if not field.exclude]


def _record_in(annotation: object) -> type[Record] | None:
    if isinstance(annotation, _RecordType):
        return annotation  # type: ignore[return-value]
    return next(filter(None, map(_record_in, get_args(annotation))), None)
