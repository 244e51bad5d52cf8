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
  show()
  return button
}
