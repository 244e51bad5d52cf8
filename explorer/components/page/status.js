export function render({ model }) {
  const strip = element("div", "strip")
  const parts = []
  const show = () => {
    // Reusing the elements keeps an open tip open during a drag.
    while (parts.length > model.items.length) parts.pop().remove()
    while (parts.length < model.items.length) {
      const index = parts.length, item = element("div", "", strip, { tabIndex: 0 })
      item.innerHTML = '<span class="label"></span><span class="value"></span>'
      addTip(item, () => model.items[index]?.tip)
      parts.push(item)
    }
    model.items.forEach(({ name, label, value, tip, tone }, index) => {
      Object.assign(parts[index], { className: `item ${name} ${tone}`, ariaDescription: tip })
      ;[label, value].forEach((text, part) => (parts[index].children[part].textContent = text))
    })
  }
  model.on("items", show)
  show()
  return strip
}
