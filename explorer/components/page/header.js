function tabs(model, parent) {
  const list = element("div", "", parent, { role: "tablist" })
  // A narrow screen has this in its place.
  const menu = element("select", "", parent, { ariaLabel: "Tab", onchange: () => model.send_msg({ tab: menu.value }) })
  for (const [tab, title] of model.tabs) {
    element("button", "", list, { role: "tab", textContent: title, value: tab, onclick: () => model.send_msg({ tab }) })
    menu.append(new Option(title, tab))
  }
  list.onkeydown = ({ key, target }) => target[{ ArrowRight: "nextSibling", ArrowLeft: "previousSibling" }[key]]?.focus()
  const show = () => {
    menu.value = model.tab
    for (const each of list.children) {
      Object.assign(each, { ariaSelected: each.value === model.tab, tabIndex: each.value === model.tab ? 0 : -1 })
    }
  }
  model.on("tab", show)
  show()
}

function menuButton(model, parent, menu) {
  const opener = element("button", "header", parent, { textContent: `${menu} ▾` })
  const entries = model.menus[menu].map((entry) => ({ ...entry, action: () => model.send_msg({ menu, entry: entry.label }) }))
  addMenu(opener, entries)
  return opener
}

function showHint(anchor) {
  const hint = element("span", "hint new", null, { role: "status", textContent: "New here? Take a lesson →" })
  anchor.before(hint)
  for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => hint.remove(), { once: true })
}

function firstVisit() {
  try {
    return !localStorage.getItem("rbf-explorer-seen") && !localStorage.setItem("rbf-explorer-seen", "1")
  } catch {
    return false // Storage is switched off.
  }
}

export function render({ model }) {
  const bar = element("nav", "")
  tabs(model, bar)
  const lessons = menuButton(model, bar, "Lessons")
  copyButton(model, bar, followAddress(model))
  menuButton(model, bar, "File")
  const setModes = () => {
    for (const name of ["lesson", "present"]) document.documentElement.toggleAttribute(`data-${name}`, model[name])
  }
  model.on(["lesson", "present"], setModes)
  setModes()
  model.on("msg:custom", download)
  const work = element("div", "hint work", bar, { popover: "manual", role: "status" })
  model.on("work", () => {
    work.textContent = `Download: ${model.work}`
    work.togglePopover(Boolean(model.work))
  })
  if (!model.lesson && firstVisit()) showHint(lessons)
  return bar
}
