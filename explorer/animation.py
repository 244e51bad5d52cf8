"""The job that saves a sweep as an animated image. It is cheap to import."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from explorer.drawing.captions import captioned
from explorer.drawing.description import Drawing, message
from explorer.drawing.limits import held
from explorer.drawing.words import epsilon_words
from explorer.model import problem
from explorer.model.files.export import Download
from explorer.model.results import Notice, waiting
from explorer.notation import number
from explorer.printing.picture import file_name
from explorer.printing.text import wrapped
from explorer.state.scenario import Scenario
from explorer.tabs import caption_of
from rbfcore.errors import RefusalError

_DPI = 110


def animation(
    request: tuple[Sequence[Scenario], str, Mapping[str, float] | None],
) -> Iterator[Notice | Download]:
    """Make a looping GIF of one card, given scenarios, its name, and a surface's camera."""
    scenarios, name, camera = request
    yield waiting("Preparing the animation…")
    # These take seconds to import.
    from explorer.headless import HeadlessTab
    from explorer.printing.files import to_image
    from explorer.printing.gif import to_gif

    tab = HeadlessTab(scenarios[0])
    card = tab.store.cards[name]
    found: list[Drawing | str] = []
    for count, scenario in enumerate(scenarios, 1):
        yield waiting(f"Frame {count} of {len(scenarios)}…")
        tab.show(scenario.changed(large=name))
        if card.plot is None:
            found.append(card.message)
        else:
            drawing, caption = card.plot.drawing().turned(camera), caption_of(scenario, name)
            found.append(captioned(drawing, caption, card.caption, card.state))
    pictures = held([each for each in found if isinstance(each, Drawing)])
    if not pictures:
        yield Notice(f"No frame has a picture. {found[0]}")
        return
    first, rest, swept, images = pictures[0], iter(pictures), _swept(scenarios), []
    for count, (scenario, each) in enumerate(zip(scenarios, found, strict=True), 1):
        yield waiting(f"Drawing frame {count} of {len(scenarios)}…")
        if isinstance(each, str):
            drawing = replace(message(wrapped(each, 44), first.aspect), title=first.title)
        else:
            drawing = next(rest)
        title = f"{drawing.title[:56]}, {_value(scenario, swept)}"
        images.append(to_image(replace(drawing, title=title), _DPI))
    name = file_name(first.title, scenarios[0].kernel, f"{swept} sweep", suffix="gif")
    yield Download(name, to_gif(images))


def _swept(scenarios: Sequence[Scenario]) -> str:
    """Name what changes: "n", an option of the scale function, or else "epsilon"."""
    values: list[dict[str, Any]] = [{"n": each.n, **_scale_options(each)} for each in scenarios]
    changing = (name for name in values[0] if len({each.get(name) for each in values}) > 1)
    return next(changing, "epsilon")


def _scale_options(scenario: Scenario) -> dict[str, float]:
    defaults = {name: spec.default for name, spec in scenario.scale_specs.items()}
    return defaults | dict(scenario.scale_options)


def _value(scenario: Scenario, swept: str) -> str:
    if swept == "epsilon":
        return epsilon_words(scenario.epsilon).split(" (")[0]
    if swept != "n":
        return f"{swept} = {number(_scale_options(scenario)[swept])}"
    try:
        return f"N = {len(problem.nodes(scenario)):,}"
    except RefusalError:
        return f"N = {scenario.n:,}"
