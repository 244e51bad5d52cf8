"""What the command says of its fit: the digits, the errors on held-out sites, any overshoot."""

from collections.abc import Iterator

import numpy as np

from explorer.fitting.problem import Problem
from explorer.model.methods import in_doubles
from explorer.model.overshoot import overshoot, probes
from rbfcore.arrays import mean_size
from rbfcore.errors import RefusalError
from rbfcore.interpolant import Interpolant
from rbfcore.report import Validation

_CURES = {
    "smoothing": "Smoothing is the cure: --smoothing auto.",
    "kernel": "Try --auto, or --kernel linear.",
    "log": "To keep it positive, fit the logarithm: --log.",
    "sqrt": "To keep it positive, fit the square root: --sqrt.",
}


def verdict(fit: Interpolant, problem: Problem, held_out: Validation | None) -> Iterator[str]:
    report = fit.report
    head = "Warning: rounding may have spoiled the result. " * (report.digits < 3)
    notes = [note.replace("method='extended'", "--method extended") for note in report.notes]
    sure = "1 digit is sure" if report.digits == 1 else f"{report.digits} digits are sure"
    yield " ".join([f"{head}Method {report.method}: {sure}.", *notes])
    if problem.block is None:
        yield _leaving_one_out(fit)
    if held_out and held_out.scheme != "leave-one-out":
        why = " The sites are in tracks or clusters, so judge the fit by this figure."
        yield (
            f"Held-out error: RMS {held_out.rms:.4g}, {held_out.description}."
            f"{why * (held_out.scheme == 'blocks')}"
        )
    if report.digits >= 3:
        points = probes(problem.data, 8000 if in_doubles(report.method) else 500)
        with np.errstate(all="ignore"):
            values = fit(points)
        if found := overshoot(problem.data, values, problem.smoothed, bool(problem.transform)):
            yield f"Warning: {found.message} {_CURES.get(found.cure, '')}".strip()


def _leaving_one_out(fit: Interpolant) -> str:
    try:
        errors, rounding = fit.loocv(return_error=True)
    except RefusalError as error:
        return str(error)
    rms = mean_size(errors, 2)
    if not mean_size(rounding, 2) <= 0.01 * rms:
        return "The leave-one-out errors cannot be told from rounding."
    digits = 6 if mean_size(rounding, 2) <= 1e-7 * rms else 2
    return f"Leave-one-out error: RMS {rms:.{digits}g}, at most {np.abs(errors).max():.{digits}g}."
