// The displayed elements below one, through shadow roots.
function* visibleIn(root) {
  for (const el of (root.shadowRoot ?? root).children) {
    if (getComputedStyle(el).display === "none") continue
    yield el
    yield* visibleIn(el)
  }
}
