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
        row.onkeydown = (event) => event.key === "Enter" && row.click()
      }
    })
    box.replaceChildren(rows.length ? table : empty)
  }
  model.on("content", show)
  show()
  return box
}
