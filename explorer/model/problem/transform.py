"""Whether a dataset has the sign that a transform needs."""

from explorer.data.dataset import Dataset
from explorer.data.table import counted
from explorer.model.results import NotApplicableError
from rbfcore.toolkit.registries import TRANSFORMS


def check_sign(data: Dataset, name: str) -> None:
    """Refuse values that the transform cannot take, and name their rows in the file."""
    transform, (_, values, rows) = TRANSFORMS.get(name), data.kept
    if transform and (negative := values < 0).any():
        raise NotApplicableError(
            f"There is no {transform.label} of the negative values in {counted(rows[negative])}.",
            "Fit the values as measured",
            transform="none",
        )
    if transform and not transform.takes_zero and not values.all():
        raise NotApplicableError(
            f"There is no logarithm of the zeros in {counted(rows[values == 0])}. The square root "
            "(--sqrt) takes them, and also keeps the fit from going negative.",
            "Fit the square root",
            transform="sqrt",
        )
