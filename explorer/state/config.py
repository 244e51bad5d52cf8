"""What a server offers every visitor, and the way between addresses and scenarios there."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from explorer.data.dataset import Dataset
from explorer.state import links
from explorer.state.lesson import Lesson
from explorer.state.scenario import Scenario


@dataclass(frozen=True)
class AppConfig:
    start: Scenario = field(default_factory=Scenario)
    """A bare address opens this scenario."""
    lessons: Mapping[str, Lesson] = field(default_factory=dict)

    @property
    def known(self) -> links.Known:
        pinned = self.start.pinned
        named = {"served": self.start.data, "served_pinned": pinned and pinned.data}
        return {name: data for name, data in named.items() if data}


def from_request(
    config: AppConfig,
    pairs: Iterable[tuple[str, str]],
    parts: Mapping[str, links.Part] | None = None,
) -> links.Opened:
    """Open an address. `parts` holds, by digest, what this visitor's links have left out."""
    parts = {**{links.digest_of(data): data for data in config.known.values()}, **(parts or {})}
    fields = links.restored(links.our_fields(pairs), parts)
    own = {
        k: data for k, data in parts.items() if isinstance(data, Dataset) and k in fields.values()
    }
    if not fields:
        return links.Opened(config.start, [])
    if config.start.data and not fields.keys() & {"data", "lesson", "without"}:
        fields = {"data": "served", **fields}
    scenario, notices = links.from_fields(fields, {**config.known, **own})
    checked = with_known_lesson(config, scenario)
    if checked != scenario:
        notices.append(f"This server has no step {scenario.step} of a lesson {scenario.lesson}.")
    elif scenario.lesson and fields.keys() <= {"lesson", "step", "present"}:
        checked = at_step(config, scenario, scenario.lesson, scenario.step)
    return links.Opened(checked, notices)


def to_link(config: AppConfig, scenario: Scenario) -> links.Link:
    """Return the address that `from_request` turns into this scenario."""
    query, warning = links.to_link(scenario, config.known)
    if scenario == config.start:
        return links.Link("", "")
    if scenario.lesson and scenario == at_step(config, scenario, scenario.lesson, scenario.step):
        step = f"lesson={scenario.lesson}&step={scenario.step}"
        return links.Link(f"{step}&present=1" if scenario.present else step, "")
    bare = Scenario(lesson=scenario.lesson, step=scenario.step, present=scenario.present)
    if not scenario.data and (
        config.start.data or not query or (scenario.lesson and scenario == bare)
    ):
        query = f"data=none&{query}".rstrip("&")
    return links.Link(query, warning)


def with_known_lesson(config: AppConfig, scenario: Scenario) -> Scenario:
    lesson = config.lessons.get(scenario.lesson)
    known = not scenario.lesson or (lesson and scenario.step <= len(lesson.steps))
    return scenario if known else scenario.changed(lesson="", step=1)


def at_step(config: AppConfig, scenario: Scenario, lesson: str, step: int) -> Scenario:
    own = config.lessons[lesson].steps[step - 1].scenario
    return own.changed(lesson=lesson, step=step, present=scenario.present)
