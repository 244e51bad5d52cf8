// Bokeh asks each element's computed style for every colour and font at every paint, which takes a
// third of the time. Only the page's root sets such variables, and only with the theme.
function cacheStyleLookups() {
  // No plot here gives a size relative to the page's font.
  Object.defineProperty(Bokeh.require("models/plots/plot_canvas").PlotView.prototype, "base_font_size", { value: 13 })
  const prototype = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  if (!prototype._get_css_value) return
  const known = new Map(), style = getComputedStyle(document.documentElement)
  prototype._get_css_value = function (name) {
    const key = this.css_prefix + name
    if (!known.has(key)) known.set(key, style.getPropertyValue(key))
    return known.get(key)
  }
  addEventListener("theme", () => known.clear())
}

// It also rewrites a stylesheet for each layer at every paint, mostly with the same text.
function skipSameStyles() {
  const prototype = Bokeh.require("core/dom").InlineStyleSheet?.prototype, update = prototype?._update
  if (!update) return
  prototype._update = function (css) {
    if (css !== this.css) update.call(this, css)
  }
}

// Bokeh misses a plot's change of size if its borders change in the same message, and may paint
// before a new label is ready.
const painted = new WeakMap()
function mendPlots() {
  for (const view of Bokeh.index.query((each) => each.canvas_view && each.is_displayed)) {
    const [own, canvas] = [view.bbox, view.canvas_view.bbox]
    if (Math.abs(own.width - canvas.width) + Math.abs(own.height - canvas.height) > 2) view.compute_layout()
    const { below, left, right } = view.model
    const labels = [...below, ...left, ...right].map((each) => each.axis_label ?? each.text).join("\n")
    if ((painted.get(view) ?? labels) !== labels) view.request_repaint()
    painted.set(view, labels)
  }
}

cacheStyleLookups()
skipSameStyles()
