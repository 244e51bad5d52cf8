// Takes a file, and shows what was read from it. All text is set as text.
const PIECE = 3 << 20 // A websocket message may hold 20 MB.

export function render({ model }) {
  const box = document.createElement("div")
  box.className = "source"
  box.innerHTML = `
    <label class="drop"><input type="file"><b>Drop a file here, or choose one</b>
      <span>CSV, TSV, aligned columns or .xlsx, up to 100 MB; or a saved scenario</span></label>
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

  const menus = ["Across", "Up", "Value"].map((text) => {
    const label = columns.appendChild(document.createElement("label"))
    label.append(text)
    const menu = label.appendChild(document.createElement("select"))
    menu.ariaLabel = text
    menu.onchange = () => model.send_msg({ columns: menus.map((each) => each.value) })
    return menu
  })
  const showState = () => {
    state.textContent = model.state.text ?? ""
    state.classList.toggle("error", Boolean(model.state.error))
  }
  const showTable = () => {
    const { title = "", names = [], chosen = [], remarks = [] } = model.table
    name.textContent = title
    columns.hidden = !names.length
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
