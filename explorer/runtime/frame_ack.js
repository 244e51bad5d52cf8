export function render({ model, view }) {
  const page = document.documentElement
  view.model.document.on_event("connection_lost", () => dispatchEvent(new Event("connection_lost")))
  const answer = () => {
    const { number, idle, verifying } = model.frame
    if (!number) return
    // Sliders send their next step now, so that the server works while this frame is painted.
    queueMicrotask(() => dispatchEvent(new CustomEvent("frame", { detail: { verifying } })))
    // Just after the next animation frame, whatever came with this message has been painted.
    requestAnimationFrame(() =>
      setTimeout(() => {
        mendSizes()
        model.send_msg(number)
        Object.assign(page.dataset, { frame: number + (window.framesBefore ?? 0), idle })
      }),
    )
  }
  model.on("frame", answer)
  model.on("stale", () => {
    page.toggleAttribute("data-stale", model.stale)
    if (model.stale) page.dataset.idle = false
  })
  model.on("after_render", answer)
}
