const REST_MS = 250 // Whatever is held still for this long gets a sharp picture.

// Passes on one step for each frame that the server sends, so that none queue up on either side.
function throttle(send) {
  let next = null, sent = null, waiting = null, resting = null
  const release = () => {
    clearTimeout(resting)
    if (next !== null || sent !== null) send(next ?? sent, { held: false })
    next = sent = null
  }
  const flush = () => {
    waiting = clearTimeout(waiting)
    if (next === null) return
    send(next, { held: true })
    ;[sent, next] = [next, null]
    // A notebook has no frames.
    waiting = setTimeout(flush, document.documentElement.dataset.frame ? 3000 : 300)
  }
  const onFrame = () => {
    if (waiting && next === null && sent !== null) resting = setTimeout(release, REST_MS)
    flush()
  }
  const cancel = () => {
    clearTimeout(resting)
    next = sent = null
  }
  const step = (value) => {
    clearTimeout(resting)
    next = value
    if (!waiting) flush()
  }
  return { step, release, cancel, onFrame, isHeld: () => next !== null || sent !== null }
}
