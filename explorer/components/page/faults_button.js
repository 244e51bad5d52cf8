// A button that takes a file of faults. Its input is not in the page, so that the page has just one.
export function render({ model }) {
  const box = element("div", "form")
  const input = element("input", "", null, { type: "file" })
  uploader(model, input)
  element("button", "plain", box, {
    textContent: "Read faults from a file…",
    title: "GeoJSON lines or polygons, or a table of corners, in the data's coordinates.",
    onclick: () => input.click(),
  })
  return box
}
