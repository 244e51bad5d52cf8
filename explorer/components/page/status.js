export function render({ model }) {
  const strip = document.createElement("div")
  strip.className = "strip"
  const show = () => {
    // Reusing the elements keeps an open tip open during a drag.
    while (strip.children.length > model.items.length) strip.lastChild.remove()
    while (strip.children.length < model.items.length) {
      const item = document.createElement("div")
      item.tabIndex = 0
      item.innerHTML = '<span class="label"></span><span class="value"></span><span class="tip" role="tooltip"></span>'
      strip.append(item)
    }
    model.items.forEach(({ name, label, value, tip, tone }, index) => {
      const item = strip.children[index]
      item.className = `item ${name} ${tone}`
      ;[label, value, tip].forEach((text, part) => (item.children[part].textContent = text))
    })
  }
  model.on("items", show)
  show()
  return strip
}
