"""Arranging cards."""

from typing import Any

import panel as pn


def card_grid(cards: list[Any], areas: list[str], columns: str, rows: str) -> Any:
    """Cards on a CSS grid that fills the tab, or in one column where the screen is narrow."""
    template = " ".join(f'"{row}"' for row in areas)
    names = dict.fromkeys(" ".join(areas).split())
    stacked = " ".join(f'"{name}"' for name in names)
    css = f"""
    :host {{
        display: grid !important; gap: 10px; position: relative; min-height: 0;
        grid-template-areas: {template}; grid-template-columns: {columns};
        grid-template-rows: {rows};
    }}
    @container (max-width: 720px) {{
        :host {{
            grid-template-areas: {stacked}; grid-template-columns: minmax(0, 1fr);
            grid-template-rows: repeat({len(names)}, minmax(360px, auto)); overflow-y: auto;
        }}
    }}"""
    return filling(filling(*cards, stylesheets=[css]))


def filling(*children: Any, **options: Any) -> Any:
    """A column that takes the room there is, and no more."""
    return pn.Column(
        *children, sizing_mode="stretch_both", margin=0, styles={"min-height": "0"}, **options
    )


def toolbar(*controls: Any) -> Any:
    """A row that wraps before it squeezes its controls."""
    for control in controls:
        if control.sizing_mode == "stretch_width":
            # Panel would add up a `min_width` for the whole row.
            control.stylesheets = [*control.stylesheets, ":host { min-width: 220px !important; }"]
    return pn.Row(
        *controls, sizing_mode="stretch_width", margin=(0, 0, 4, 0), styles={"flex-wrap": "wrap"}
    )


def shares(*weights: float) -> str:
    """Grid tracks that may shrink below their content."""
    return " ".join(f"minmax(0, {weight}fr)" for weight in weights)


def panel_card(name: str, *children: Any) -> Any:
    """A card of controls or text, which scrolls if it must."""
    css = f"""
    :host {{ grid-area: {name}; min-width: 0; min-height: 0 !important; overflow: hidden auto;
        padding: 4px; border-radius: 8px; border: 1px solid var(--mui-palette-divider);
        background: var(--mui-palette-background-paper); }}"""
    return filling(*children, stylesheets=[css], css_classes=["card", name])
