// A button that takes a second file. Its input is made on demand, so that the page has just one.
export function render({ model }) {
  const box = element("div", "form")
  const input = element("input", "", null, { type: "file" })
  uploader(model, input)
  element("button", "plain", box, {
    textContent: "Predict at a file's points…",
    title: "Adds the fitted value and its standard error to each row of a table of points.",
    onclick: () => input.click(),
  })
  return box
}
