"""The tabs by name. Each takes the store and the interpolant's feed, and has `pane` and `feeds`."""

from typing import Any

from explorer.views.compare_tab import CompareTab
from explorer.views.complex_tab import ComplexTab
from explorer.views.convergence_tab import ConvergenceTab
from explorer.views.data_tab import DataTab
from explorer.views.kernel_tab import KernelTab
from explorer.views.overview import Overview
from explorer.views.shape_tab import ShapeTab

TAB_VIEWS: dict[str, Any] = {
    "overview": Overview,
    "shape": ShapeTab,
    "complex": ComplexTab,
    "convergence": ConvergenceTab,
    "kernel": KernelTab,
    "compare": CompareTab,
    "data": DataTab,
}
