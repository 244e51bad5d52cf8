// Bokeh misses a plot's change of size if its borders change in the same message.
function mendSizes() {
  for (const view of Bokeh.index.query((each) => each.canvas_view && each.is_displayed)) {
    const [own, canvas] = [view.bbox, view.canvas_view.bbox]
    if (Math.abs(own.width - canvas.width) + Math.abs(own.height - canvas.height) > 2) view.compute_layout()
  }
}

export function render({ model, view }) {
  dropEchoes(view.model.document)
  const answer = () => {
    const frame = model.frame
    // Just after the next animation frame, whatever came with this message has been painted.
    requestAnimationFrame(() =>
      setTimeout(() => {
        mendSizes()
        model.seen = frame
        Object.assign(document.documentElement.dataset, { frame, idle: model.idle })
      }),
    )
  }
  model.on("frame", answer)
  answer()
}
