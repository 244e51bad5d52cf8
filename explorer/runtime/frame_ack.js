export function render({ model, view }) {
  const page = document.documentElement
  view.model.document.on_event("connection_lost", () => dispatchEvent(new Event("connection_lost")))
  let queued = false
  const answer = () => {
    if (!model.frame.number) return
    const { verifying } = model.frame
    // Sliders send their next step now, so that the server works while this frame is painted.
    queueMicrotask(() => dispatchEvent(new CustomEvent("frame", { detail: { verifying } })))
    // Just after the next animation frame, whatever came with this message has been painted.
    if (queued) return
    queued = true
    requestAnimationFrame(() => {
      const { number, idle } = model.frame
      queued = false
      setTimeout(() => {
        mendPlots()
        model.send_msg(number)
        Object.assign(page.dataset, { frame: number + (window.framesBefore ?? 0), idle })
      })
    })
  }
  model.on("frame", answer)
  model.on("stale", () => {
    page.toggleAttribute("data-stale", model.stale)
    if (model.stale) page.dataset.idle = false
  })
  model.on("after_render", answer)
}
