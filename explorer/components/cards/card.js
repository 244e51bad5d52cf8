const CORNERS = "M3 8V3h5M12 3h5v5M17 12v5h-5M8 17H3v-5"
const ARROW = "M10 2v10M6 8l4 4 4-4M3 16h14"

// A caption that does not fit takes a line of its own, and keeps it, so that a drag holds still.
function fitHeading(frame, head) {
  let width
  new ResizeObserver(() => {
    if (!head.offsetWidth) return
    requestAnimationFrame(() => {
      if (width !== (width = head.offsetWidth)) head.style.minHeight = ""
      head.style.minHeight = `${head.offsetHeight}px`
      frame.style.setProperty("--head", `${head.offsetHeight + 2}px`)
    })
  }).observe(head)
}

export function render({ model, view }) {
  const card = element("section", "")
  const head = element("header", "", card)
  const words = element("div", "words", head)
  const naming = element("div", "naming", words)
  const title = element("h2", "", naming)
  const choices = element("div", "choices", naming)
  helpButton(naming, "this view", model.tip)
  const caption = element("span", "caption", words)
  const files = element("button", "icon", head, { title: "Download", ariaLabel: "Download", innerHTML: icon(ARROW) })
  const enlarge = element("button", "icon enlarge", head, { innerHTML: icon(CORNERS) })
  const body = element("div", "body", card)
  const progress = element("progress", "", body)
  const notice = element("div", "notice", body)
  const message = element("p", "", notice)
  const offer = element("button", "offer", notice)
  element("div", "stale", body, { textContent: "Updating…" })
  fitHeading(view.parent.el, head)

  const formats = ["PNG", "SVG", "PDF", "CSV"]
  const saves = addMenu(files, formats.map((label) => ({ label, action: () => model.send_msg({ save: label.toLowerCase() }) })))
  model.on("msg:custom", download)
  offer.onclick = ({ detail: clicks }) => {
    // The button is about to vanish, and a keyboard should not lose its place.
    if (!clicks) enlarge.focus()
    model.send_msg({ accept: true })
  }
  enlarge.onclick = () => model.send_msg({ large: !model.large })
  card.addEventListener("keydown", ({ key }) => key === "Escape" && model.large && model.send_msg({ large: false }))

  const showLarge = () => (enlarge.title = enlarge.ariaLabel = model.large ? "Shrink" : "Enlarge")
  const showChoices = () => {
    title.textContent = model.title
    choices.replaceChildren()
    for (const [choice, textContent] of model.choices) {
      element("button", "", choices, { textContent, value: choice, onclick: () => model.send_msg({ choice }) })
    }
    showChoice()
  }
  const showChoice = () => {
    for (const button of choices.children) button.ariaPressed = button.value === model.choice
  }
  const showStatus = () => {
    const status = model.status
    const mark = status.state === "provisional" ? "provisional" : ""
    card.dataset.state = status.state
    caption.textContent = [mark, status.caption].filter(Boolean).join(" · ")
    progress.hidden = !(status.progress < 1)
    progress.value = status.progress ?? 0
    for (const save of saves) save.hidden = !(save.textContent === "CSV" ? model.has_table : model.has_picture)
    files.style.visibility = "message" in status || saves.every((save) => save.hidden) ? "hidden" : ""
    // Beside a picture, the notice shrinks to a remark at its foot.
    const work = status.work?.join(", ")
    const remark = "message" in status ? "" : (work ?? status.remark)
    notice.classList.toggle("remark", Boolean(remark))
    message.textContent = remark || [status.message, work].filter(Boolean).join("\n")
    offer.textContent = status.offer ?? ""
  }
  model.on("large", showLarge)
  model.on(["title", "choices"], showChoices)
  model.on("choice", showChoice)
  model.on(["status", "has_table", "has_picture"], showStatus)
  showLarge()
  showChoices()
  showStatus()
  return card
}
