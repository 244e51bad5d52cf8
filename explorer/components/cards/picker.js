export function render({ model }) {
  const box = element("div", "views", null, { role: "group", ariaLabel: "Views" })
  const menu = element("select", "", null, { ariaLabel: "View", onchange: () => model.send_msg(menu.value) })
  const buttons = model.views.map(({ name }) => element("button", "", box, { onclick: () => model.send_msg(name) }))
  box.append(menu)
  const show = () => {
    box.classList.toggle("presenting", model.presenting)
    menu.replaceChildren(...model.views.map(({ name, label, first }) => new Option(label, name, first, first)))
    model.views.forEach(({ label, shown, applies }, index) => {
      Object.assign(buttons[index], { textContent: label, ariaPressed: shown, className: applies ? "" : "refused" })
    })
  }
  model.on(["views", "presenting"], show)
  show()
  return box
}
