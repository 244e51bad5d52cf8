// Makes a button open a list. Each entry has a label, an action, and perhaps a rule before it or a group.
// Returns the entries' buttons, which may be hidden.
function addMenu(opener, entries) {
  const list = element("div", "", null, { popover: "auto", role: "menu" })
  opener.after(list)
  Object.assign(opener, { popoverTargetElement: list, ariaHasPopup: "menu" })
  let section = list
  for (const { label, rule, group, action } of entries) {
    if (!group) section = list
    else if (group !== section.ariaLabel) {
      section = element("div", "", list, { role: "group", ariaLabel: group })
      element("div", "heading", section, { textContent: group, ariaHidden: true })
    }
    const item = element("button", rule ? "rule" : "", section, { textContent: label, role: "menuitem" })
    item.onclick = () => {
      list.hidePopover()
      action()
    }
  }
  const items = [...list.querySelectorAll("button")]
  const shown = () => items.filter((item) => !item.hidden)
  list.addEventListener("beforetoggle", () => requestAnimationFrame(() => place(list, opener)))
  list.addEventListener("toggle", ({ newState }) => {
    if (newState === "open") shown()[0].focus()
    else if (document.activeElement === document.body) opener.focus()
  })
  list.onkeydown = (event) => {
    const next = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (!next) return
    shown()[shown().indexOf(event.target) + next]?.focus()
    event.preventDefault()
  }
  return items
}
