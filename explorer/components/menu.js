// Makes a button open a list. Each entry has a label, an action, and perhaps a rule before it.
function addMenu(opener, entries) {
  const list = element("div", "", null, { popover: "auto", role: "menu" })
  opener.after(list)
  Object.assign(opener, { popoverTargetElement: list, ariaHasPopup: "menu" })
  for (const { label, rule, action } of entries) {
    const item = element("button", rule ? "rule" : "", list, { textContent: label, role: "menuitem" })
    item.onclick = () => {
      list.hidePopover()
      action()
    }
  }
  list.addEventListener("beforetoggle", () => requestAnimationFrame(() => place(list, opener)))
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
}
