// A card as a picture: its heading, and whatever plot, surface or table it shows.
function snapshot(card, heading, style) {
  const frame = card.getBoundingClientRect(), ratio = Math.max(devicePixelRatio, 2)
  const canvas = Object.assign(document.createElement("canvas"), { width: frame.width * ratio, height: frame.height * ratio })
  const pen = canvas.getContext("2d")
  pen.scale(ratio, ratio)
  pen.fillStyle = getComputedStyle(card).backgroundColor
  pen.fillRect(0, 0, frame.width, frame.height)
  Object.assign(pen, { fillStyle: style.color, font: style.font, textBaseline: "middle" })
  pen.fillText(heading, 12, 18, frame.width - 24)
  for (const el of visibleIn(card)) {
    const { x, y, width, height } = el.getBoundingClientRect()
    const place = [x - frame.x, y - frame.y, width, height]
    if (el.matches(".bk-Figure")) {
      const [view] = Bokeh.index.query((each) => each.el === el)
      pen.drawImage(view.export("png").canvas, ...place)
    } else if (el.matches(".scene canvas")) {
      pen.drawImage(el, ...place)
    } else if (el.matches("td, th") && place[1] > 30) {
      pen.textAlign = el.cellIndex ? "right" : "left"
      pen.fillText(el.textContent, place[0] + (el.cellIndex ? width - 5 : 5), place[1] + height / 2)
    }
  }
  return new Promise((resolve) => canvas.toBlob(resolve))
}
