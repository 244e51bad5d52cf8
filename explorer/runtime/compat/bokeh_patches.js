// Every use of the inner parts of BokehJS. tests/browser/test_compat.py tests each.

// Run a patch that is only for speed. It does nothing if Bokeh no longer has that module and class.
function speedUp(module, name, patch) {
  let prototype
  try {
    prototype = Bokeh.require(module)[name].prototype
  } catch {
    return
  }
  patch(prototype)
}

// Bokeh asks each element's computed style for every colour and font at every paint, which takes a
// third of the time. Only the page's root sets such variables, and only with the theme.
const knownStyles = new Map()
speedUp("core/visuals/visual", "VisualProperties", (prototype) => {
  if (!prototype._get_css_value) return
  const style = getComputedStyle(document.documentElement)
  prototype._get_css_value = function (name) {
    const key = this.css_prefix + name
    if (!knownStyles.has(key)) knownStyles.set(key, style.getPropertyValue(key))
    return knownStyles.get(key)
  }
})

// It looks up the page's font size likewise, and no plot here gives a size relative to that.
speedUp("models/plots/plot_canvas", "PlotView", (prototype) => {
  if ("base_font_size" in prototype) Object.defineProperty(prototype, "base_font_size", { value: 13 })
})

// It also rewrites a stylesheet for each layer at every paint, mostly with the same text.
speedUp("core/dom", "InlineStyleSheet", (prototype) => {
  const update = prototype._update
  if (!update) return
  prototype._update = function (css) {
    if (css !== this.css) update.call(this, css)
  }
})

const plotViews = () => [...Bokeh.index.query((each) => each.canvas_view)]

// A canvas does not follow a change of CSS variables by itself.
addEventListener("theme", () => {
  knownStyles.clear()
  for (const view of plotViews()) view.request_repaint()
})

// Bokeh misses a plot's change of size if its borders change in the same message, and may paint
// before a new label is ready.
const painted = new WeakMap()
function mendPlots() {
  for (const view of plotViews().filter((each) => each.is_displayed)) {
    const [own, canvas] = [view.bbox, view.canvas_view.bbox]
    if (Math.abs(own.width - canvas.width) + Math.abs(own.height - canvas.height) > 2) view.compute_layout()
    const { below, left, right } = view.model
    const labels = [...below, ...left, ...right].map((each) => each.axis_label ?? each.text).join("\n")
    if ((painted.get(view) ?? labels) !== labels) view.request_repaint()
    painted.set(view, labels)
  }
}
