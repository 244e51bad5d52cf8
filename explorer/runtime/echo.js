// A Material widget writes each value back to its model a moment after drawing it. If the server
// has sent a newer one by then, the old one would go to the server as the visitor's own choice.
function dropEchoes(page) {
  let given = []
  // After a touch, any value may be the visitor's.
  for (const type of ["pointerdown", "keydown", "input", "click"]) {
    addEventListener(type, () => (given = []), { capture: true })
  }
  const isEcho = (data, [attr, value]) => {
    const same = (each) => each.model === data && each.attr === attr
    const last = given.findIndex((each) => same(each) && each.value === value)
    given = given.filter((each, index) => index > last || !same(each))
    return last >= 0
  }
  const guard = (data) => {
    const setv = data.setv.bind(data)
    data.setv = (changes, options) => {
      if (options?.sync === false || !Object.entries(changes).every((change) => isEcho(data, change))) {
        setv(changes, options)
      }
    }
  }
  const isWidget = new WeakMap()
  page.on_change(({ model, attr, value, sync }) => {
    if (sync || !attr) return
    if (!isWidget.has(model)) {
      const isOwner = (each) => each.type.endsWith("ReactComponent") && each.data === model
      isWidget.set(model, [...page.all_models].some(isOwner))
      if (isWidget.get(model)) guard(model)
    }
    if (isWidget.get(model)) given.push({ model, attr, value })
  })
}
