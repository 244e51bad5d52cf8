// Takes a file, and shows what was read from it. All text is set as text.
export function render({ model }) {
  const box = document.createElement("div")
  box.className = "source"
  box.innerHTML = `
    <label class="drop"><input type="file"><b>Drop a file here, or choose one</b>
      <span>A table, workbook, grid, .npy or GeoJSON file, also compressed, up to 100 MB; or a saved scenario</span></label>
    <p class="state" role="status"></p><button class="switch" type="button"></button><h3></h3><div class="columns"></div><ul></ul>`
  const [drop, state, other, name, columns, notes] = box.children
  other.onclick = () => model.send_msg({ switch: true })
  const take = uploader(model, drop.firstChild)
  box.ondragover = box.ondragleave = box.ondrop = (event) => {
    event.preventDefault()
    drop.classList.toggle("over", event.type === "dragover")
    if (event.type === "drop") take(event.dataTransfer.files[0])
  }

  const field = (text, tag, onchange, parent = columns) => {
    const label = parent.appendChild(document.createElement("label"))
    label.append(text)
    return label.appendChild(Object.assign(document.createElement(tag), { ariaLabel: text, onchange }))
  }
  const reread = () => model.send_msg({ sheet: sheet.value, first: first.value })
  const [sheet, first] = ["Sheet", "Dates"].map((text) => field(text, "select", reread))
  first.append(new Option("Which comes first?", ""), new Option("Day first", "day"), new Option("Month first", "month"))
  const choose = () => {
    const [across, up, value] = menus.map((each) => each.value)
    const more = [...slices.querySelectorAll("select")].map((each) => each.value)
    const coordinates = [across, up, ...more].filter(Boolean)
    model.send_msg({ coordinates, value, weighting: quality.value, geometry: geometry.value })
  }
  const menus = ["Across", "Up"].map((text) => field(text, "select", choose))
  const slices = columns.appendChild(document.createElement("div"))
  menus.push(field("Value", "select", choose))
  const [quality, geometry] = ["Errors", "Geometry"].map((text) => field(text, "select", choose))
  geometry.append(new Option("Plane", "plane"), new Option("Sphere (degrees)", "sphere"))
  const marks = field("No data", "input", () => model.send_msg({ marks: marks.value }))
  marks.placeholder = "A mark, such as −9999"
  const showState = () => {
    state.textContent = model.state.text ?? ""
    state.classList.toggle("error", Boolean(model.state.error))
  }
  const showTable = () => {
    const { title = "", names = [], chosen = {}, sheets = [], remarks = [] } = model.table
    name.textContent = title
    other.textContent = model.table.switch ?? ""
    columns.hidden = !title
    box.classList.toggle("filled", Boolean(title))
    if (sheet.dataset.names !== (sheet.dataset.names = JSON.stringify(sheets.toSorted()))) {
      sheet.replaceChildren(...sheets.map((each) => new Option(each, each)))
    }
    ;[sheet.value, first.value, marks.value] = [sheets[0] ?? "", model.table.first ?? "", model.table.marks ?? ""]
    sheet.parentNode.hidden = !sheets.length
    first.parentNode.hidden = typeof model.table.first !== "string"
    const fill = (menu, value, needed) => {
      menu.replaceChildren(new Option("None", ""), ...names.map((each) => new Option(each, each)))
      menu.firstChild.disabled = needed
      menu.value = value ?? ""
    }
    const { coordinates = [], value = "", weighting = "" } = chosen
    ;[coordinates[0], coordinates[1], value].forEach((each, k) => fill(menus[k], each, k !== 1))
    const spare = names.filter((each) => each !== value && !coordinates.includes(each))
    slices.replaceChildren()
    for (const each of [...coordinates.slice(2), ...(spare.length && coordinates[1] ? [""] : [])]) {
      fill(field("Slice", "select", choose, slices), each, false)
    }
    quality.replaceChildren(new Option("All alike", ""))
    for (const [kind, label] of [["σ", "Standard errors"], ["w", "Weights"]]) {
      const group = quality.appendChild(Object.assign(document.createElement("optgroup"), { label }))
      group.append(...spare.map((each) => new Option(`${kind} = ${each}`, kind + each)))
    }
    ;[quality.value, geometry.value] = [weighting, chosen.geometry ?? ""]
    quality.parentNode.hidden = !spare.length
    geometry.parentNode.hidden = !geometry.value
    notes.replaceChildren(...remarks.map((text) => Object.assign(document.createElement("li"), { textContent: text })))
  }
  model.on("state", showState)
  model.on("table", showTable)
  showState()
  showTable()
  return box
}
