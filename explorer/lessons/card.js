// One step of a lesson. Text is set as text, and mathematics goes through KaTeX, which is not trusted with it.
const USES_ARROWS = "input, textarea, select, [role=slider], [role=tab], [role=menuitem], [role=option], [role=combobox], .scene"

function fill(paragraph, parts) {
  paragraph.replaceChildren()
  let carried = ""
  for (const [index, [kind, given]] of parts.entries()) {
    // A comma after a formula must not begin a line.
    const text = given.slice(carried.length)
    carried = kind === "math" ? (parts[index + 1]?.[1].match(/^[.,;:]/)?.[0] ?? "") : ""
    const span = paragraph.appendChild(document.createElement("span"))
    span.className = kind
    if (kind === "math" && window.katex) katex.render(carried ? `${text}\\text{${carried}}` : text, span, { throwOnError: false, trust: false })
    else span.textContent = text + carried
  }
}

export function render({ model }) {
  const box = document.createElement("section")
  box.ariaLabel = "Lesson"
  box.innerHTML = `
    <nav></nav><span class="lesson-name"></span><h2></h2>
    <p class="words" aria-live="polite"></p><p class="try"></p>`
  const [nav, name, title, text, task] = box.children
  const button = (label, tip, message) => {
    const made = Object.assign(document.createElement("button"), { textContent: label, title: tip, ariaLabel: tip, className: message })
    made.onclick = () => model.send_msg(message)
    return nav.appendChild(made)
  }
  const back = button("←", "Previous step", "back")
  const count = nav.appendChild(document.createElement("span"))
  const forward = button("→", "Next step", "forward")
  button("Reset", "Reset this step's controls", "reset")
  const present = button("Present", "Presentation mode", "present")
  button("✕", "Leave the lesson", "close")

  const show = () => {
    const step = model.step
    box.hidden = !step.title
    if (box.hidden) return
    if (title.textContent !== step.title) document.querySelector("aside")?.scrollTo(0, 0)
    title.textContent = step.title
    name.textContent = step.lesson
    count.textContent = `${step.number} of ${step.count}`
    back.disabled = step.number === 1
    forward.textContent = step.number < step.count ? "→" : "Next →"
    forward.title = forward.ariaLabel = step.number < step.count ? "Next step" : "Next lesson"
    forward.disabled = step.last
    present.ariaPressed = step.present
    fill(text, step.text)
    fill(task, step.task.length ? [["label", "Try: "], ...step.task] : [])
  }
  addEventListener("keydown", (event) => {
    const key = { ArrowLeft: back, PageUp: back, ArrowRight: forward, PageDown: forward }[event.key]
    const taken = event.composedPath()[0].closest?.(USES_ARROWS) || event.altKey || event.ctrlKey || event.metaKey
    if (!key || box.hidden || taken) return
    event.preventDefault()
    key.click()
  })
  model.on("step", show)
  show()
  return box
}
