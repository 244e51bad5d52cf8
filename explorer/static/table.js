export function render({ model }) {
  const box = document.createElement("div")
  box.className = "scroll"
  box.tabIndex = 0
  const show = () => {
    const { header = [], rows = [], empty = "" } = model.content
    const table = document.createElement("table")
    const head = table.createTHead().insertRow()
    for (const text of header) head.appendChild(document.createElement("th")).textContent = text
    const body = table.createTBody()
    for (const cells of rows) {
      const row = body.insertRow()
      for (const text of cells) row.insertCell().textContent = text
    }
    box.replaceChildren(rows.length ? table : empty)
  }
  model.on("content", show)
  show()
  return box
}
