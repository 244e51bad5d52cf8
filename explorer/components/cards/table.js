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
      for (const text of cells) {
        Object.assign(row.insertCell(), { textContent: text, className: text.includes(" ") ? "words" : "" })
      }
      if (model.clickable) {
        row.tabIndex = 0
        row.onclick = () => (model.clicked = [index, Date.now()])
        row.addEventListener("keydown", ({ key }) => key === "Enter" && row.click())
      }
    })
    table.createCaption().hidden = true
    box.replaceChildren(rows.length ? table : empty)
    fit()
  }
  // A number that is cut off or broken across lines reads as another number. So the type shrinks a
  // little, then words wrap, and then the last columns give way to a line that names them.
  const fit = () => {
    const table = box.querySelector("table")
    if (!table) return
    const fits = () => box.scrollWidth <= box.clientWidth
    const showColumns = (count) => {
      const lacking = model.content.header.slice(count)
      for (const row of table.rows) for (const cell of row.cells) cell.hidden = cell.cellIndex >= count
      table.caption.hidden = !lacking.length
      table.caption.textContent = `No room for ${lacking.length > 3 ? `${lacking.length} more columns` : lacking.join(", ")}`
    }
    let count = model.content.header.length
    showColumns(count)
    box.classList.remove("wrapped")
    for (const scale of [1, 0.92, 0.84, 0.77]) {
      box.style.setProperty("--fit", scale)
      if (fits()) return
    }
    box.classList.add("wrapped")
    while (!fits() && count > 1) showColumns(--count)
  }
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(box)
  model.on("content", show)
  show()
  return box
}
