(leastHeight) => {
  const faults = [], pen = document.createElement("canvas").getContext("2d")
  const parent = (node) => node.assignedSlot ?? node.parentElement ?? node.getRootNode().host
  const outside = (a, b, sides) => sides.some((side, k) => (k % 2 ? 1 : -1) * (a[side] - b[side]) > 1.5)
  const [ACROSS, DOWN] = [["left", "right"], ["top", "bottom"]]

  // Text may scroll out of sight downwards, unless it is presented; and never sideways.
  const isClipped = (box, start) => {
    let scrolls = false
    for (let el = start; el && el !== document.documentElement; el = parent(el)) {
      const style = getComputedStyle(el), own = el.getBoundingClientRect(), isCard = el.matches(".card")
      if (el.matches("[popover]")) break
      if ((style.overflowX !== "visible" || isCard) && outside(box, own, ACROSS)) return true
      scrolls ||= style.overflowY === "auto" && !(leastHeight && el.matches("aside"))
      if ((style.overflowY !== "visible" || isCard) && !scrolls && outside(box, own, DOWN)) return true
    }
    return box.left < -1 || box.right > innerWidth + 1
  }
  const visit = (el) => {
    if (!el.checkVisibility({ visibilityProperty: true }) && getComputedStyle(el).display !== "contents") return
    if (el.matches(".katex-mathml, option, optgroup, style")) return
    if (el.matches("select, input[type=text]")) {
      pen.font = getComputedStyle(el).font
      const text = el.selectedOptions?.[0]?.text ?? el.value, spare = el.selectedOptions ? 18 : 4
      if (pen.measureText(text).width + spare > el.clientWidth || isClipped(el.getBoundingClientRect(), parent(el))) {
        if (!el.closest(".formula")) faults.push(`clipped: ${text}`)
      }
    }
    for (const node of (el.shadowRoot ?? el).childNodes) {
      if (node instanceof Element) visit(node)
      else if (node instanceof Text && node.data.replace("\u200b", "").trim()) {
        const range = new Range()
        range.selectNode(node)
        if (isClipped(range.getBoundingClientRect(), el)) faults.push(`clipped: ${node.data}`)
      }
    }
    if (el.matches(".scene") && el.clientHeight < leastHeight) faults.push(`a surface of ${el.clientHeight} px`)
  }
  visit(document.body)

  for (const view of Bokeh.index.query((each) => each.canvas_view && each.el.checkVisibility())) {
    let card = view.el
    while (!card.matches(".card")) card = parent(card)
    if (["refused", "waiting"].includes(card.shadowRoot.querySelector("[class*=ESM]").shadowRoot.querySelector("section").dataset.state)) continue
    const name = card.classList[card.classList.length - 1 - card.matches(".first")], { width, height } = view.frame.bbox
    if (Math.min(width, height) < Math.max(leastHeight, 60)) faults.push(`${name}: a plot of ${Math.round(width)}×${Math.round(height)} px`)
    if (isClipped(view.el.getBoundingClientRect(), parent(view.el))) faults.push(`${name}: the plot sticks out`)
    // Bokeh paints these on a canvas.
    for (const [side, room] of [["below", view.bbox.width], ["left", view.bbox.height], ["right", view.bbox.height]]) {
      for (const part of view.model[side].filter((each) => each.visible)) {
        const text = part.axis_label ?? part.text ?? ""
        pen.font = `${part.axis_label_text_font_size ?? part.text_font_size} Arial`
        const margins = side === "below" ? [view.frame.bbox.left, room - view.frame.bbox.right] : [view.frame.bbox.top, room - view.frame.bbox.bottom]
        if (pen.measureText(text).width > room - Math.abs(margins[0] - margins[1])) faults.push(`${name}: clipped: ${text}`)
      }
    }
  }
  return faults
}
