// A tip for the pointer, the keyboard and the finger. As a popover, nothing clips it.
function addTip(anchor, text) {
  let tip
  const hide = () => (tip = tip?.remove())
  const show = () => {
    hide()
    if (!text()) return
    tip = element("div", "tip", null, { popover: "manual", role: "tooltip", textContent: text() })
    anchor.after(tip)
    tip.showPopover()
    place(tip, anchor)
  }
  anchor.addEventListener("pointerenter", (event) => event.pointerType === "mouse" && show())
  anchor.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hide())
  anchor.addEventListener("focus", () => anchor.matches(":focus-visible, .help, .item") && show())
  anchor.addEventListener("blur", hide)
  anchor.addEventListener("keydown", ({ key }) => key === "Escape" && hide())
  return hide
}

function helpButton(parent, subject, text) {
  const help = element("button", "help", parent, { textContent: "?", ariaLabel: `About ${subject}` })
  help.ariaDescription = text
  addTip(help, () => text)
  return help
}
