"""The patches in `explorer/runtime/compat/bokeh_patches.js`."""

import pytest

from tests.browser import driver

PATCHES = driver.PACKAGE / "runtime" / "compat" / "bokeh_patches.js"
# Counts the calls of a method while a plot is painted.
COUNT = """async (view, [owner, name]) => {
    const prototype = window[owner].prototype, before = prototype[name]
    let count = 0
    prototype[name] = function (...given) { count++; return before.apply(this, given) }
    view.paint()
    prototype[name] = before
    return count
}"""


def test_the_patches_take_effect(visit):
    v = visit("?n=12&large=error")
    assert v.on_plot("error", COUNT, ["CSSStyleDeclaration", "getPropertyValue"]) == 0
    assert v.on_plot("error", "view => view.base_font_size") == 13
    rewritten = """() => {
        const sheet = new (Bokeh.require("core/dom").InlineStyleSheet)("a {}")
        const watcher = new MutationObserver(() => {})
        sheet.install(document.createElement("div"))
        watcher.observe(sheet.el, {childList: true})
        return ["a {}", "b {}"].map(css => (sheet.replace(css), watcher.takeRecords().length))
    }"""
    assert v.page.evaluate(rewritten) == [0, 1]

    colour = "view => view.axis_views[0].visuals.major_label_text.get_text_color()"
    light = v.on_plot("error", colour)
    v.on_plot("error", "view => view.repainted.connect(() => (window.repainted = true))")
    v.page.get_by_label("Toggle theme").click()
    v.page.wait_for_function("window.repainted")
    assert v.on_plot("error", colour) != light

    # A canvas whose size is not its plot's is laid out again.
    mended = f"""view => {{
        let layouts = 0
        view.compute_layout = () => layouts++
        const mend = () => (mendPlots(), layouts)
        {PATCHES.read_text(encoding="utf-8")}
        const before = mend()
        Object.defineProperty(view.canvas_view, "bbox", {{value: {{width: 1, height: 1}}}})
        return [before, mend()]
    }}"""
    assert v.on_plot("error", mended) == [0, 1]


@pytest.mark.parametrize(
    "require",
    ["() => { throw Error('gone') }", "() => ({})", "() => new Proxy({}, {get: () => class {}})"],
    ids=["module", "class", "method"],
)
def test_patches_for_speed_step_aside_when_their_target_is_gone(browser, require):
    with browser.new_page() as page:
        patches = PATCHES.read_text(encoding="utf-8")
        script = f"() => {{ const Bokeh = {{require: {require}}}\n{patches}\nreturn 'ran' }}"
        assert page.evaluate(script) == "ran"
