export function render({ model }) {
  const answer = () => {
    const frame = model.frame
    // Just after the next animation frame, whatever came with this message has been painted.
    requestAnimationFrame(() =>
      setTimeout(() => {
        model.seen = frame
        Object.assign(document.documentElement.dataset, { frame, idle: model.idle })
      }),
    )
  }
  model.on("frame", answer)
  answer()
}
