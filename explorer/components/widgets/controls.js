const KINDS = { slider, select, multiSelect, switch: toggle, text, button, fold, note, math, rule }

export function render({ model }) {
  const form = element("div", "form")
  const made = new Map()
  let count = model.values.answered ?? 0

  const make = (item) => {
    const box = element("div", `control sets-${item.field}`)
    const control = { box, asked: 0, label: item.label }
    const send = (value, how) => model.send_msg({ id: item.id, value, count: (control.asked = ++count), ...how })
    return Object.assign(control, KINDS[item.kind](box, item, send))
  }
  const show = () => {
    const { items, values } = model
    form.classList.toggle("inline", model.inline)
    for (const [id, control] of made) {
      if (items.some((item) => item.id === id && item.label === control.label)) continue
      control.stop?.()
      control.box.remove()
      made.delete(id)
    }
    items.forEach((item, index) => {
      if (!(item.id in values)) return
      if (!made.has(item.id)) made.set(item.id, make(item))
      const control = made.get(item.id), { box } = control
      // Moving an element would take the focus from it.
      if (form.children[index] !== box) form.insertBefore(box, form.children[index] ?? null)
      box.classList.toggle("beside", item.beside)
      control.show(item, control.asked > values.answered ? undefined : values[item.id])
      box.querySelector(".problem")?.remove()
      if (item.problem) element("p", "problem error", box, { textContent: item.problem, role: "alert" })
    })
  }
  // Items and values come in one message, but one after the other.
  let queued = false
  model.on(["items", "values", "inline"], () => {
    if (!queued) queueMicrotask(() => ((queued = false), show()))
    queued = true
  })
  addEventListener("frame", (event) => made.forEach((control) => control.onFrame?.(event)))
  show()
  return form
}
