"""The Kernel tab: profile, translate, decay, matrix, eigenvalues and scale function."""

from functools import cache
from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.feeds import view_feed
from explorer.components.cards.layout import CardGrid, filling, shares, toolbar
from explorer.components.plots.fields import Linked
from explorer.components.plots.plotting import Plot
from explorer.components.plots.relief import Relief
from explorer.components.widgets.form import Form
from explorer.components.widgets.plain_text import PlainText
from explorer.components.widgets.probe import probe_sliders
from explorer.model import needs
from explorer.model.results import Notice, Setting
from explorer.notation import number
from explorer.runtime.engine import Feed
from explorer.state.choices import kernel_labels
from explorer.state.groups import KERNEL
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.kernel import compute, profiles
from explorer.tabs.kernel.compute import Decay, Lifted, Matrix, Profile, Translate
from explorer.tabs.kernel.matrix_plots import entries_drawing, pattern_drawing, spectrum_drawing
from explorer.tabs.kernel.profile_plot import decay_drawing, profile_drawing, transform_drawing
from explorer.tabs.kernel.profiles import Transforms
from explorer.tabs.kernel.settings import MAX_BESIDE, Settings

_CARDS = {
    "profile": (
        "",
        "The kernel along the first axis, as far as the nodes reach. Enlarge it for other kernels, "
        "and for the Fourier transform, which is positive if the kernel is definite.",
        "profile",
    ),
    "translate": (
        "",
        "Φ(x, x₀). Under variable scaling its shape changes with x₀. Enlarge it for several, or "
        "for the sum of translates at the nodes that annihilates the polynomials.",
        "translate",
    ),
    "lifted": (
        "Scale function",
        "c(x) with the lifted nodes, and the fill distance h (on a grid) and separation distance q "
        "before and after lifting.",
    ),
    "decay": (
        "Decay",
        "Dashed: the slope that theory predicts; a B-spline may fall faster still. With "
        "polynomials, the second curve is a combination of translates that annihilates them.",
    ),
    "matrix": (
        "Matrix",
        "The matrix that the fit solves, without the polynomials. Where it is sparse, its nonzeros "
        "after reordering.",
    ),
    "eigenvalues": (
        "Eigenvalues",
        "Their magnitudes. Those lost in rounding are drawn at its level.",
    ),
}


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store = store
        self._cards = cards = {name: Card(store, name, *words) for name, words in _CARDS.items()}
        self._words = PlainText(14, align="center", margin=(0, 8, 6, 4))
        self._words.pane.stylesheets += [":host { min-width: 280px !important; }"]
        self._translate = Relief(Linked(), cards["translate"])
        self._lifted = Relief(Linked(), cards["lifted"])
        self._profile, self._decay, self._spectrum = Plot(), Plot(), Plot()
        # These are built when they are first needed.
        self._transform, self._matrix, self._pattern = cache(Plot), cache(Plot), cache(Plot)
        self.feeds = [
            Feed(self._profile_key, self._show_profile, compute.profile),
            self._feed(("translate",), self._show_translate, compute.translate),
            Feed(self._transformed, self._fourier, profiles.quick, profiles.transforms, "kernel"),
            self._feed(("lifted",), self._scale, compute.lifted),
            self._feed(("matrix", "eigenvalues"), self._entries, slow=compute.matrix),
            self._feed(("decay",), self._far, slow=compute.decay),
        ]
        form = Form(store)
        form.multi_select(
            "beside", kernel_labels(), MAX_BESIDE, lambda s: s.large == "profile" or s.beside
        )
        probe_sliders(form, "Centre", "Where the translate sits.")
        self.grid = CardGrid(
            store,
            list(cards.values()),
            Settings.views,
            ["profile translate lifted", "decay matrix eigenvalues"],
            shares(1, 1.15, 1.15),
            shares(1, 1),
        )
        self.pane = filling(toolbar(self._words.pane, *form.take()), self.grid.pane)

    def _feed(
        self, cards: tuple[str, ...], draw: Any, quick: Any = Feed.quick, slow: Any = None
    ) -> Feed:
        def show(result: Any) -> None:
            if isinstance(result, Notice):
                for name in cards:
                    self._cards[name].explain(result)
            else:
                draw(result)

        return view_feed(self._store, "kernel", cards, show, quick, slow, queue="kernel")

    def _profile_key(self, scenario: Scenario) -> Scenario | None:
        # The profile comes with the words above the cards, which are always in sight.
        return needs.key(scenario, Settings.views["profile"]) if scenario.tab == "kernel" else None

    def _show_profile(self, found: Profile | Notice) -> None:
        self._words.set_text("" if isinstance(found, Notice) else found.words, "plain")
        if Settings.of(self._store.scenario).profile != "profile":
            return
        if isinstance(found, Notice):
            self._cards["profile"].explain(found)
            return
        self._profile.show(profile_drawing(found.radii, found.curves))
        caption = compute.LOST if found.doubtful else ""
        self._cards["profile"].present(self._profile, caption, doubtful=found.doubtful)

    def _show_translate(self, found: Translate) -> None:
        self._translate.show(found.field, found.peak, "Φ")

    def _transformed(self, scenario: Scenario) -> Scenario | None:
        if not self._store.may_show(scenario, "kernel", "profile"):
            return None
        wanted = Settings.of(scenario).profile == "fourier"
        return scenario.only(KERNEL, "beside") if wanted else scenario.only()

    def _fourier(self, found: Transforms | Setting | Notice) -> None:
        if isinstance(found, Notice):
            self._cards["profile"].explain(found)
        elif isinstance(found, Transforms):
            self._transform().show(transform_drawing(found.frequencies, found.curves))
            caption = f"in {found.dim}D; blank where it is too small to tell"
            self._cards["profile"].present(self._transform(), caption)

    def _scale(self, lifted: Lifted) -> None:
        self._lifted.show(lifted.scale, lifted.heights, "c")

    def _far(self, decay: Decay) -> None:
        self._decay.show(decay_drawing(decay))
        rates = [number(c.rate) for c in decay.curves if np.isfinite(c.rate)]
        caption = f"predicted slope {' and '.join(rates)}" if rates else "faster than any power"
        self._cards["decay"].present(self._decay, caption)

    def _entries(self, matrix: Matrix) -> None:
        if matrix.nonzero_share is None:
            self._matrix().show(entries_drawing(matrix))
            self._cards["matrix"].present(self._matrix(), matrix.words)
        else:
            self._pattern().show(pattern_drawing(matrix))
            caption = f"{number(100 * matrix.nonzero_share)} % nonzero"
            if matrix.words:
                caption = f"{matrix.words}; {caption}"
            self._cards["matrix"].present(self._pattern(), caption)
        self._spectrum.show(spectrum_drawing(matrix))
        lost = int(np.sum(np.abs(matrix.eigenvalues) <= matrix.noise))
        negative = int(np.sum(matrix.eigenvalues < -matrix.noise))
        caption = f"{negative or 'none'} negative"
        if lost:
            caption += f"; {lost} lost in rounding"
        self._cards["eigenvalues"].present(self._spectrum, caption)
