// Each of these fills a box with one kind of control, and returns how to bring that up to date.
// `value` is undefined while the server has yet to hear of the visitor's latest change.
let labels = 0

function labelled(box, { label, tip }) {
  const head = element("span", "head", box)
  element("label", "", head, { textContent: label, htmlFor: `control-${++labels}` })
  if (tip) helpButton(head, label, tip)
  return head
}

function typingBox(box, item, send) {
  const input = element("input", "", box, { type: "text", id: `control-${labels}`, spellcheck: false, autocomplete: "off" })
  const commit = () => {
    if (!input.dataset.edited) return
    delete input.dataset.edited
    send(input.value, { typed: true })
  }
  input.oninput = () => (input.dataset.edited = "true")
  input.onblur = commit
  input.addEventListener("keydown", ({ key }) => key === "Enter" && commit())
  return input
}

function text(box, item, send) {
  box.classList.add("formula")
  labelled(box, item)
  const input = typingBox(box, item, send)
  const show = (item, value) => {
    input.placeholder = item.hint ?? ""
    if (value !== undefined && !input.dataset.edited) input.value = item.typed ?? value
    // A long list does not fit the box.
    input.title = input.value || input.placeholder
  }
  return { show }
}

function select(box, item, send) {
  box.classList.add("select")
  labelled(box, item)
  const menu = element("select", "", box, { id: `control-${labels}`, onchange: () => send(menu.value) })
  let listed
  const show = ({ groups }, value) => {
    if (listed !== (listed = JSON.stringify(groups))) {
      menu.replaceChildren()
      for (const [label, options] of groups) {
        const parent = label ? element("optgroup", "", menu, { label }) : menu
        parent.append(...options.map((each) => new Option(each, each)))
      }
    }
    if (value !== undefined) menu.title = menu.value = value
  }
  return { show }
}

function multiSelect(box, item, send) {
  box.classList.add("select", "several")
  labelled(box, item)
  const chips = element("span", "chips", box)
  const menu = element("select", "", box, { id: `control-${labels}` })
  const show = ({ options, limit }, chosen) => {
    if (!chosen) return
    chips.replaceChildren()
    menu.replaceChildren(new Option("Add…", ""))
    for (const [value, label] of options) {
      if (!chosen.includes(value)) menu.append(new Option(label, value))
      else {
        const onclick = () => send(chosen.filter((each) => each !== value))
        element("button", "plain", chips, { textContent: `${label} ✕`, ariaLabel: `Remove ${label}`, onclick })
      }
    }
    menu.disabled = chosen.length >= limit
    menu.onchange = () => send([...chosen, menu.value])
  }
  return { show }
}

function toggle(box, { groups: [[, options]] }, send) {
  box.classList.add("switch")
  for (const each of options) element("button", "", box, { textContent: each, onclick: () => send(each) })
  const show = (_, value) => {
    for (const each of value ? box.children : []) each.ariaPressed = each.textContent === value
  }
  return { show }
}

function button(box, item, send) {
  box.classList.add("action")
  const made = element("button", "plain", box, { textContent: item.label, ariaDescription: item.tip })
  const hideTip = addTip(made, () => item.tip)
  made.onclick = () => {
    hideTip()
    send(null)
  }
  return { show: ({ primary }) => made.classList.toggle("primary", primary) }
}

function fold(box, item, send) {
  const made = element("button", "fold", box, { textContent: item.label })
  made.onclick = () => send(made.ariaExpanded !== "true")
  return { show: (_, open) => open === undefined || (made.ariaExpanded = open) }
}

function note(box) {
  const words = element("p", "", box, { role: "status" })
  return { show: (_, [textContent, className]) => Object.assign(words, { textContent, className }) }
}

function math(box) {
  box.classList.add("math")
  let shown
  const show = (_, latex) => {
    if (shown === (shown = latex)) return
    if (!window.katex) return (box.textContent = latex)
    katex.render(latex, box, { throwOnError: false })
    // A long formula shrinks to fit.
    box.style.fontSize = ""
    requestAnimationFrame(() => {
      const share = box.clientWidth / box.firstChild.offsetWidth
      if (share < 1) box.style.fontSize = `${0.98 * share}em`
    })
  }
  return { show }
}

function rule(box) {
  box.classList.add("rule")
  return { show() {} }
}
