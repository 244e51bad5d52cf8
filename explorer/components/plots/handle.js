// The body of a Bokeh callback, with the arguments `plot`, `layer`, `moves` and `taps`. It lets
// the visitor drag the dot of that layer. A press anywhere else is left to Bokeh, which pans.
const GRIP = 14 // Pixels.
const view = cb_context.index.find_one(plot)
if (!view || view.el.dataset.handle) return
view.el.dataset.handle = layer

const steps = throttle((place, { held }) => (moves.tags = [...place, held, Date.now()]))
addEventListener("frame", steps.onFrame)
const pixels = (event) => {
  const box = view.el.getBoundingClientRect()
  return [event.clientX - box.x, event.clientY - box.y]
}
const isOnDot = (event) => {
  const { data } = plot.renderers.map((each) => each.data_source).find((each) => each.name === layer)
  const [[x, y], { x_scale, y_scale }] = [pixels(event), view.frame]
  return Math.hypot(x_scale.compute(data.x[0]) - x, y_scale.compute(data.y[0]) - y) < GRIP
}
const within = (value, { start, end }) => Math.min(Math.max(value, start), end)

let start = null, moved = false
const press = (event) => {
  if (event.button || !isOnDot(event)) return
  event.stopPropagation()
  view.el.setPointerCapture(event.pointerId)
  ;[start, moved] = [pixels(event), false]
}
const move = (event) => {
  if (!start) return
  const [[x, y], { x_scale, y_scale }] = [pixels(event), view.frame]
  moved ||= Math.hypot(x - start[0], y - start[1]) > 2
  if (moved) steps.step([within(x_scale.invert(x), plot.x_range), within(y_scale.invert(y), plot.y_range)])
}
const lift = (event) => {
  if (!start) return
  // The dot may cover what the visitor meant to click on.
  if (!moved && event.type === "pointerup") {
    taps.tags = [view.frame.x_scale.invert(start[0]), view.frame.y_scale.invert(start[1]), Date.now()]
  }
  start = null
  steps.release()
}
view.el.addEventListener("pointerdown", press, { capture: true })
view.el.addEventListener("pointermove", move)
for (const type of ["pointerup", "pointercancel"]) view.el.addEventListener(type, lift)
