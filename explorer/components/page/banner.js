const LOST = "The server is out of reach, so the views no longer follow the controls. Reload the page once it is back."

export function render({ model, view }) {
  let lost = false
  const box = document.createElement("div")
  box.role = "alert"
  box.innerHTML = '<p></p><button aria-label="Dismiss">✕</button>'
  const show = () => {
    const messages = lost ? [LOST] : model.messages
    box.hidden = !messages.length
    box.firstChild.textContent = messages.join("\n")
    box.lastChild.style.display = lost ? "none" : ""
  }
  box.lastChild.onclick = () => (model.messages = [])
  model.on("messages", show)
  for (const event of ["connection_lost", "client_reconnected"]) {
    view.model.document.on_event(event, () => {
      lost = event === "connection_lost"
      show()
    })
  }
  show()
  return box
}
