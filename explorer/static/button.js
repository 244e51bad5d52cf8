export function render({ model }) {
  const button = document.createElement("button")
  const show = () => {
    button.textContent = model.label
    button.title = model.tip
    button.disabled = !model.enabled
    button.classList.toggle("primary", model.primary)
  }
  button.onclick = () => (model.clicks += 1)
  model.on(["label", "tip", "enabled", "primary"], show)
  model.on("msg:custom", ({ name, text }) => download(name, new Blob([text])))
  show()
  return button
}
