export function render({ model }) {
  const box = document.createElement("div")
  box.innerHTML = '<button class="header" aria-haspopup="menu"></button><div popover role="menu"></div>'
  const [opener, list] = box.children
  opener.textContent = `${model.label} ▾`
  opener.popoverTargetElement = list
  model.items.forEach(({ label, rule }, index) => {
    const item = list.appendChild(document.createElement("button"))
    Object.assign(item, { textContent: label, role: "menuitem", className: rule ? "rule" : "" })
    item.onclick = () => {
      list.hidePopover()
      model.send_msg(index)
    }
  })
  list.addEventListener("beforetoggle", () => place(list, opener))
  list.addEventListener("toggle", ({ newState }) => {
    if (newState === "open") list.firstChild.focus()
    else if (document.activeElement === document.body) opener.focus()
  })
  list.onkeydown = (event) => {
    const next = { ArrowDown: "nextSibling", ArrowUp: "previousSibling" }[event.key]
    if (!next) return
    event.target[next]?.focus()
    event.preventDefault()
  }
  model.on("msg:custom", ({ name, text }) => download(name, new Blob([text])))
  if (model.hint && firstVisit()) model.on("after_render", () => setTimeout(showHint, 300))

  function showHint() {
    const hint = box.appendChild(document.createElement("div"))
    Object.assign(hint, { className: "hint", popover: "manual", role: "status", textContent: model.hint })
    place(hint, opener, 2)
    hint.showPopover()
    for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => hint.remove(), { once: true })
    setTimeout(() => hint.remove(), 12_000)
  }
  return box
}

function place(popup, anchor, gap = 6) {
  const { right, bottom } = anchor.getBoundingClientRect()
  popup.style.inset = `${bottom + gap}px ${Math.max(innerWidth - right, 8)}px auto auto`
}

function firstVisit() {
  try {
    return !localStorage.getItem("rbf-explorer-seen") && !localStorage.setItem("rbf-explorer-seen", "1")
  } catch {
    return false // Storage is switched off.
  }
}
