const CORNERS = "M3 8V3h5M12 3h5v5M17 12v5h-5M8 17H3v-5"
const ARROW = "M10 2v10M6 8l4 4 4-4M3 16h14"

function element(tag, className, parent) {
  const made = document.createElement(tag)
  made.className = className
  parent.append(made)
  return made
}

export function render({ model, view }) {
  const card = document.createElement("section")
  const head = element("header", "", card)
  const title = element("h2", "", head)
  const choices = element("div", "choices", head)
  const help = element("button", "icon help", head)
  const caption = element("span", "caption", head)
  const table = element("button", "icon file", head)
  const picture = element("button", "icon file", head)
  const enlarge = element("button", "icon", head)
  const progress = element("progress", "", card)
  const notice = element("div", "notice", card)
  const message = element("p", "", notice)
  const offer = element("button", "offer", notice)
  const tip = element("p", "tip", card)

  help.textContent = "?"
  help.ariaLabel = `About this view: ${model.tip}`
  tip.textContent = model.tip
  Object.assign(table, { textContent: "CSV", title: "Download the table" })
  table.onclick = () => (model.wanted += 1)
  model.on("msg:custom", ({ name, text }) => download(name, new Blob([text])))
  picture.title = picture.ariaLabel = "Download as PNG"
  picture.innerHTML = `<svg viewBox="0 0 20 20" width="15" height="15"><path d="${ARROW}"/></svg>`
  picture.onclick = async () => {
    const chosen = model.choices.find(([value]) => value === model.choice)?.[1]
    const heading = [model.title, chosen, caption.textContent].filter(Boolean).join(" · ")
    download(`${model.key}.png`, await snapshot(view.parent.el, heading, getComputedStyle(card)))
  }
  offer.onclick = ({ detail: clicks }) => {
    // The button is about to vanish, and a keyboard should not lose its place.
    if (!clicks) enlarge.focus()
    model.accepted += 1
  }
  enlarge.innerHTML = `<svg viewBox="0 0 20 20" width="15" height="15"><path d="${CORNERS}"/></svg>`

  const showLarge = () => {
    view.parent.el.toggleAttribute("large", model.large)
    enlarge.title = enlarge.ariaLabel = model.large ? "Shrink" : "Enlarge"
  }
  enlarge.onclick = () => (model.large = !model.large)
  card.onkeydown = (event) => {
    if (event.key === "Escape") model.large = false
  }
  model.on("large", showLarge)
  showLarge()

  const showChoices = () => {
    title.textContent = model.title
    choices.replaceChildren()
    for (const [value, label] of model.choices) {
      const button = element("button", "", choices)
      button.textContent = label
      button.value = value
      button.onclick = () => (model.choice = value)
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
    caption.title = caption.textContent = [mark, status.caption].filter(Boolean).join(" · ")
    progress.hidden = !(status.progress < 1)
    progress.value = status.progress ?? 0
    table.hidden = !model.has_table || "message" in status
    picture.hidden = "message" in status
    // Beside a picture, the notice shrinks to a remark at its foot.
    const work = status.work?.join(", ")
    const remark = "message" in status ? "" : (work ?? status.remark)
    notice.classList.toggle("remark", Boolean(remark))
    message.textContent = remark || [status.message, work].filter(Boolean).join("\n")
    offer.textContent = status.offer ?? ""
  }
  model.on(["title", "choices"], showChoices)
  model.on("choice", showChoice)
  model.on("status", showStatus)
  showChoices()
  showStatus()
  return card
}
