// Takes a file, and shows what was read from it. All text is set as text.
const PIECE = 3 << 20 // A websocket message may hold 20 MB.

export function render({ model }) {
  const box = document.createElement("div")
  box.className = "source"
  box.innerHTML = `
    <label class="drop"><input type="file"><b>Drop a file here, or choose one</b>
      <span>A table, workbook, grid, .npy or GeoJSON file, also compressed, up to 100 MB; or a saved scenario</span></label>
    <p class="state" role="status"></p><h3></h3><div class="columns"></div><ul></ul>`
  const [drop, state, name, columns, notes] = box.children
  const input = drop.firstChild
  let upload = null

  const sendPiece = (start) => {
    const { file, id } = upload
    const reader = new FileReader()
    reader.onload = () => model.send_msg({ id, start, piece: reader.result.split(",")[1] ?? "" })
    reader.onerror = () => model.send_msg({ id, failed: true })
    reader.readAsDataURL(file.slice(start, start + PIECE))
  }
  const take = (file) => {
    if (!file) return
    upload = { file, id: Date.now() }
    model.send_msg({ id: upload.id, name: file.name, size: file.size })
  }
  model.on("msg:custom", ({ id, start }) => id === upload?.id && sendPiece(start))
  input.onchange = () => {
    take(input.files[0])
    input.value = ""
  }
  box.ondragover = box.ondragleave = box.ondrop = (event) => {
    event.preventDefault()
    drop.classList.toggle("over", event.type === "dragover")
    if (event.type === "drop") take(event.dataTransfer.files[0])
  }

  const field = (text, tag, onchange) => {
    const label = columns.appendChild(document.createElement("label"))
    label.append(text)
    return label.appendChild(Object.assign(document.createElement(tag), { ariaLabel: text, onchange }))
  }
  const reread = () => model.send_msg({ sheet: sheet.value, first: first.value })
  const [sheet, first] = ["Sheet", "Dates"].map((text) => field(text, "select", reread))
  first.append(new Option("Which comes first?", ""), new Option("Day first", "day"), new Option("Month first", "month"))
  const choose = () => model.send_msg({ columns: menus.map((each) => each.value) })
  const menus = ["Across", "Up", "Value"].map((text) => field(text, "select", choose))
  const marks = field("No data", "input", () => model.send_msg({ marks: marks.value }))
  marks.placeholder = "A mark, such as −9999"
  const showState = () => {
    state.textContent = model.state.text ?? ""
    state.classList.toggle("error", Boolean(model.state.error))
  }
  const showTable = () => {
    const { title = "", names = [], chosen = [], sheets = [], remarks = [] } = model.table
    name.textContent = title
    columns.hidden = !title
    if (sheet.dataset.names !== (sheet.dataset.names = JSON.stringify(sheets.toSorted()))) {
      sheet.replaceChildren(...sheets.map((each) => new Option(each, each)))
    }
    ;[sheet.value, first.value, marks.value] = [sheets[0] ?? "", model.table.first ?? "", model.table.marks ?? ""]
    sheet.parentNode.hidden = !sheets.length
    first.parentNode.hidden = typeof model.table.first !== "string"
    menus.forEach((menu, k) => {
      menu.replaceChildren(new Option("None", ""), ...names.map((each) => new Option(each, each)))
      menu.firstChild.disabled = k !== 1
      menu.value = chosen[k] ?? ""
    })
    notes.replaceChildren(...remarks.map((text) => Object.assign(document.createElement("li"), { textContent: text })))
  }
  model.on("state", showState)
  model.on("table", showTable)
  showState()
  showTable()
  return box
}
