export function render({ model }) {
  const box = document.createElement("div")
  box.className = "scroll"
  box.tabIndex = 0
  const show = () => {
    const { header = [], rows = [], tips = [], empty = "" } = model.content
    const table = document.createElement("table")
    const head = table.createTHead().insertRow()
    for (const text of header) head.appendChild(document.createElement("th")).textContent = text
    const body = table.createTBody()
    rows.forEach((cells, index) => {
      const row = body.insertRow()
      row.title = tips[index] ?? ""
      for (const text of cells) row.insertCell().textContent = text
      if (model.clickable) {
        row.tabIndex = 0
        row.onclick = () => (model.clicked = [index, Date.now()])
        row.addEventListener("keydown", ({ key }) => key === "Enter" && row.click())
      }
    })
    box.replaceChildren(rows.length ? table : empty)
    fit()
  }
  // No column is cut off: the type shrinks a little, and after that the cells wrap.
  const fit = () => {
    box.classList.remove("wrapped")
    for (const scale of [1, 0.92, 0.84, 0.77]) {
      box.style.setProperty("--fit", scale)
      if (box.scrollWidth <= box.clientWidth) return
    }
    box.classList.add("wrapped")
  }
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(box)
  model.on("content", show)
  show()
  return box
}
