// Mends two keyboard faults of the Material widgets.
addEventListener("keydown", (event) => {
  const [el] = event.composedPath()
  // Their menus open only on a click.
  if (el.matches?.("[role=combobox][aria-expanded=false]") && ["Enter", " ", "ArrowDown", "ArrowUp"].includes(event.key)) {
    el.click()
  }
  // Their sliders' large step is 10, whatever the range; on a logarithmic one that is ten decades.
  const large = event.key.startsWith("Page") || (event.shiftKey && event.key.startsWith("Arrow"))
  if (el.type === "range" && large) {
    event.preventDefault()
    event.stopPropagation()
    const key = /Up|Right/.test(event.key) ? "ArrowRight" : "ArrowLeft"
    el.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, composed: true }))
  }
}, { capture: true })
