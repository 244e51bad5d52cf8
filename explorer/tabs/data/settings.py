from typing import Any, ClassVar

from explorer.data.rasters import FORMATS
from explorer.errors import FieldError
from explorer.state.checks import Numbers
from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY, FIT, SOLVE, Group
from explorer.state.readers import each, real
from explorer.state.views import Ability, Premise, ViewSpec

MAP = Group(FIT)
_LAYERS: dict[object, ViewSpec] = {"std": ViewSpec(needs=(Ability.POWER,))}
_HELD_OUT = ViewSpec(
    (SOLVE,),
    (Premise.MEASUREMENTS,),
    says={Premise.MEASUREMENTS: "With data: how well the fit predicts sites that it has not seen."},
)


def _range(scenario: Any, ends: Numbers) -> Numbers:
    if ends and not (len(ends) == 2 and -1e100 < ends[0] < ends[1] < 1e100):
        raise FieldError("Give the lower and then the upper end, such as 0, 500.")
    return ends


class Settings(TabSettings):
    title = "Data"
    views: ClassVar = {
        "fit": ViewSpec(
            (MAP,),
            (Premise.MEASUREMENTS,),
            says={Premise.MEASUREMENTS: "Open a file of scattered measurements to map them."},
            switch="show",
            modes=_LAYERS,
        ),
        "file": ViewSpec(),
        "ranking": _HELD_OUT,
        "worst": _HELD_OUT,
        "export": ViewSpec(
            ("cell", "extent", "format"), (Premise.MEASUREMENTS,), switch="show", modes=_LAYERS
        ),
    }

    show: str = declare(
        "fit",
        affects=MAP,
        choices={"fit": "Fit", "std": "Standard error", "residuals": "Residuals"},
    )
    range: Numbers = declare(
        (),
        affects=MAP,
        check=_range,
        reset_by=("data", "show"),
        reader=each(real),
        label="Colours",
        tip="The two ends of the colour scale. Left empty, they follow the data.",
    )
    cell: Numbers = declare(
        (),
        affects=DISPLAY,
        reset_by=("data",),
        reader=each(real),
        label="Cell",
        tip="The distance between the grid's points: one number, or one for each coordinate. "
        "Time is counted in days.",
    )
    extent: Numbers = declare(
        (),
        affects=DISPLAY,
        reset_by=("data",),
        reader=each(real),
        label="Extent",
        tip="The least and the greatest of each coordinate in turn. Empty, it covers the sites.",
    )
    format: str = declare(
        "csv",
        affects=DISPLAY,
        choices={suffix[1:]: label for suffix, label in FORMATS.items()},
        label="Format",
        tip="CSV and netCDF also hold the standard error, while the map shows that.",
    )
