// Keeps the scenario in the address bar, and copies that address.
export function render({ model }) {
  const button = document.createElement("button")
  Object.assign(button, { className: "header", textContent: "Copy link", ariaLive: "polite" })
  const write = () => {
    const theme = new URLSearchParams(location.search).get("theme")
    const query = [model.query, theme && `theme=${encodeURIComponent(theme)}`].filter(Boolean).join("&")
    history.replaceState(history.state, "", location.pathname + (query && `?${query}`))
  }
  // Browsers limit how often the address may change, and a drag changes it at every step.
  let timer
  model.on("query", () => {
    clearTimeout(timer)
    timer = setTimeout(write, 150)
  })
  button.onclick = async () => {
    write()
    button.style.minWidth = `${button.offsetWidth}px`
    button.textContent = (await copy(location.href)) ? "Copied" : "Copy the address bar"
    setTimeout(() => (button.textContent = "Copy link"), 1800)
    model.send_msg("copied")
  }
  const size = () => document.documentElement.style.setProperty("--type", model.type_scale)
  model.on("type_scale", size)
  size()
  return button
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // Over plain HTTP, as in a classroom, there is no clipboard object.
    const box = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: text }))
    box.select()
    const done = document.execCommand("copy")
    box.remove()
    return done
  }
}
