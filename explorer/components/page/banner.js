export function render({ model }) {
  const box = document.createElement("div")
  box.role = "alert"
  box.innerHTML = '<p></p><button aria-label="Dismiss">✕</button>'
  const show = () => {
    box.hidden = !model.messages.length
    box.firstChild.textContent = model.messages.join("\n")
  }
  box.lastChild.onclick = () => (model.messages = [])
  model.on("messages", show)
  show()
  return box
}
