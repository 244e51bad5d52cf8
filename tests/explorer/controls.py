"""Works a layout's controls as its browser would."""

from explorer.components.widgets.controls import Controls


def _find(layout, label):
    forms = layout.select(Controls)
    (found,) = ((f, item["id"]) for f in forms for item in f.items if item.get("label") == label)
    return found


def shown(layout, label):
    form, name = _find(layout, label)
    return form.values[name]


def send(layout, label, value, **how):
    form, name = _find(layout, label)
    form._handle_msg({"id": name, "value": value, "count": form.values["answered"] + 1, **how})
