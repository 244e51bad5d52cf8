"""What the command says of its fit: the digits, the errors on held-out sites, any overshoot."""

from collections.abc import Iterator

import numpy as np

from explorer.commands.fit.problem import Problem
from explorer.model.measurements.overshoot import overshoot, probes
from explorer.model.methods import in_doubles
from rbfcore import Interpolant
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import FEW_DIGITS, mean_size, plural
from rbfcore.toolkit.fits import Validation, learnt_faults

_CURES = {
    "smoothing": "Smoothing is the cure: --smoothing auto.",
    "kernel": "Try --auto, or --kernel linear.",
    "log": "To keep it positive, fit the logarithm: --log.",
    "sqrt": "To keep it positive, fit the square root: --sqrt.",
}


def verdict(fit: Interpolant, problem: Problem, held_out: Validation | None) -> Iterator[str]:
    """Yield the command's notes on the quality of its fit."""
    report = fit.report
    notes = [note.replace("method='extended'", "--method extended") for note in report.notes]
    line = " ".join([f"Method {report.method}: {plural(report.digits, 'reliable digit')}.", *notes])
    is_reliable = report.digits >= FEW_DIGITS
    yield line if is_reliable else f"Warning: rounding may have spoiled the result. {line}"
    if learnt_faults(fit.kernel):
        yield "The faults were found from these values, so leave-one-out errors flatter the fit."
    elif problem.block is None:
        yield _leaving_one_out(fit)
    if held_out and held_out.scheme != "leave-one-out":
        line = f"Held-out error: RMS {held_out.rms:.4g}, {held_out.description}."
        if held_out.within_rounding:
            line += " Rounding may have spoiled it."
        elif held_out.scheme == "blocks":
            line += " The sites are in tracks or clusters, so judge the fit by this number."
        yield line
    if is_reliable:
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
