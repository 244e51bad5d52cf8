"""How a field of the scenario is declared: once, for checks, links, keys and its control."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Self, cast

from explorer.errors import FieldError
from explorer.state.groups import Group
from explorer.state.readers import BY_TYPE, Reader
from explorer.state.views import OF_FIT, ViewSpec

Labels = Mapping[Any, str]


class MissingFieldError(LookupError):
    """A computation read a field that its key leaves out. That is a bug, not a refusal."""


@dataclass(frozen=True)
class Slider:
    """The range worth a slider. A logarithmic one steps in decades, and `zero` adds a stop at 0."""

    low: float
    high: float
    step: float
    log: bool = False
    zero: bool = False


@dataclass(eq=False)
class FieldSpec:
    """One field. On a class it reads as its default; a scenario's own value hides it."""

    default: Any
    _: KW_ONLY
    affects: Group
    """This is the first result that depends on the field. Groups that build on it follow."""
    limits: tuple[float, float] | None = None
    choices: Labels | Callable[[Any], Labels] | None = None
    """It gives the labels by value, or is a function from the scenario to them."""
    folded: tuple[Any, ...] = ()
    """A card offers these choices only while it is enlarged, or they are chosen."""
    check: Callable[[Any, Any], Any] | None = None
    """It takes the scenario and the value to the value to keep. Earlier fields come first."""
    reset_by: tuple[Group | str, ...] = ()
    """A change to any of these fields sets it back to its default."""
    reader: Reader | None = None
    """It reads the field's text in a link. A number, flag or string needs none."""
    prefix: str = ""
    """A link names each part of the field by this prefix and the part's name."""
    label: str = ""
    tip: str = ""
    slider: Slider | None = None
    name: str = field(init=False, default="")

    def __post_init__(self) -> None:
        if not isinstance(self.affects, Group):
            raise TypeError("affects must be a Group.")
        self.reader = self.reader or BY_TYPE.get(type(self.default))
        if not (self.reader or self.prefix):
            raise TypeError(f"A field whose default is {self.default!r} needs a reader.")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self.default
        raise MissingFieldError(
            f"{self.name} was read from a key that leaves it out. Declare that it affects this "
            "result, or add its group to the key."
        )

    def labels(self, scenario: Any) -> Labels:
        return self.choices(scenario) if callable(self.choices) else self.choices or {}

    def checked(self, scenario: Any, value: Any) -> Any:
        if self.choices:
            one_of(self.name, value, self.labels(scenario))
        if self.limits and value is not None:
            within(self.name, value, *self.limits)
        return self.check(scenario, value) if self.check else value


def declare(default: Any, *, affects: Group, **rest: Any) -> Any:
    """Declare a field as a class attribute. The attribute's name is its name in links."""
    return FieldSpec(default, affects=affects, **rest)


def specs_of(owner: type) -> list[FieldSpec]:
    return [each for each in vars(owner).values() if isinstance(each, FieldSpec)]


class TabSettings:
    """A tab's title and its own fields, which every scenario has."""

    title: ClassVar[str]
    views: ClassVar[Mapping[str, ViewSpec]] = {}
    """These are its cards, by name. Where only one or two fit, the first ones are shown."""
    strip: ClassVar[ViewSpec] = OF_FIT
    """It declares what the status strip describes on this tab."""
    before: ClassVar[str] = "lesson"
    """In a link, the tab's own fields come before this one."""

    @classmethod
    def of(cls, scenario: object) -> Self:
        """Return the scenario itself, typed as having this tab's fields."""
        return cast(Self, scenario)


def one_of(name: str, value: Any, allowed: Collection[Any]) -> None:
    if value not in allowed:
        raise FieldError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}.")


def within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise FieldError(f"{name} must be between {low:g} and {high:g}, not {value:g}.")
