function element(tag, className, parent, properties = {}) {
  const made = Object.assign(document.createElement(tag), { className }, properties)
  parent?.append(made)
  return made
}

function icon(path) {
  return `<svg viewBox="0 0 20 20" width="15" height="15" aria-hidden="true"><path d="${path}"/></svg>`
}

// Shows a popover under its anchor, or above if there is no room, and within the window.
function place(popup, anchor, gap = 6) {
  const { left, top, bottom } = anchor.getBoundingClientRect()
  const [width, height] = [popup.offsetWidth, popup.offsetHeight]
  const y = bottom + gap + height < innerHeight || top < height + gap ? bottom + gap : top - gap - height
  popup.style.inset = `${y}px auto auto ${Math.max(Math.min(left, innerWidth - width - 8), 8)}px`
}
