// Keeps the scenario in the address bar, with an entry in the history for each gesture.
function followAddress(model) {
  const address = () => {
    const theme = document.documentElement.dataset.theme === "dark" && "theme=dark"
    const query = [model.query, theme].filter(Boolean).join("&")
    return location.pathname + (query && `?${query}`)
  }
  let gesture = false, reserved = false, timer, written = model.query
  const write = () => {
    timer = clearTimeout(timer)
    const changed = model.query !== written
    history[changed && gesture && !reserved ? "pushState" : "replaceState"](null, "", address())
    written = model.query
    if (changed) gesture = reserved = false
  }
  const begin = (event) => {
    if (event.repeat || (event.type === "input" && event.composedPath()[0].type === "range")) return
    if (timer) write()
    gesture = true
  }
  for (const type of ["pointerdown", "keydown", "input", "drop"]) addEventListener(type, begin, { capture: true })
  // A sweep takes its entry as it starts, so that Back during it returns to the state before.
  model.on("held", () => {
    if (!(model.held && gesture) || reserved) return
    history.pushState(null, "", address())
    ;[gesture, reserved] = [false, true]
  })
  model.on("query", () => {
    // Browsers limit how often the address may change, and dragging a node changes it at every step.
    clearTimeout(timer)
    if (gesture || reserved) write()
    else timer = setTimeout(write, 150)
  })
  addEventListener("popstate", () => {
    ;[gesture, reserved, timer] = [false, false, clearTimeout(timer)]
    model.send_msg({ open: location.search })
  })
  for (const type of ["theme", "disconnected"]) addEventListener(type, write)
  write()
  return write
}

function copyButton(model, parent, write) {
  const button = element("button", "header", parent, { textContent: "Copy link", ariaLive: "polite" })
  button.onclick = async () => {
    write()
    button.style.minWidth = `${button.offsetWidth}px`
    button.textContent = (await copy(location.href)) ? "Copied" : "Copy the address bar"
    setTimeout(() => (button.textContent = "Copy link"), 1800)
    model.send_msg({ copied: true })
  }
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // Over plain HTTP, as in a classroom, there is no clipboard object.
    const box = element("textarea", "", document.body, { value: text })
    box.select()
    const done = document.execCommand("copy")
    box.remove()
    return done
  }
}
