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
    return pn.Row(*controls, sizing_mode="stretch_width", margin=(0, 0, 4, 0))


def shares(*weights: float) -> str:
    """Grid tracks that may shrink below their content."""
    return " ".join(f"minmax(0, {weight}fr)" for weight in weights)
