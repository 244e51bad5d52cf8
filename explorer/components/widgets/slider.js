// A slider with a box to type in, and perhaps a play button.
const ZERO_GAP = 0.25 // Decades between the least value and the stop at 0.
const SWEEP_MS = 7000
const SWEEP_STEPS = 30
const [PLAY, PAUSE] = ["M6 4l10 6-10 6z", "M6 4h2v12H6zM12 4h2v12h-2z"]

// Writes a count of days in ISO 8601, without the parts that are zero. The kinds of date are those
// of explorer/data/values/times.py, and may name an origin in seconds since 1970.
function dateText(days, kind) {
  const micros = Math.round(days * 864e8 / resolution(kind)) * resolution(kind)
  const whole = Math.floor(micros / 1e6)
  const seconds = whole + Number(kind.split(" from ")[1] ?? 0)
  const moment = new Date(1000 * seconds)
  if (Number.isNaN(moment.getTime())) return String(days)
  const fraction = ((micros - 1e6 * whole) / 1e6).toFixed(6).slice(1).replace(/\.?0+$/, "")
  const [day, time] = moment.toISOString().split("T")
  const pastHour = (time.slice(2, 8) + fraction).replace(/:00$/, "")
  // A duration may pass 24 hours.
  if (kind.startsWith("time")) return String(Math.floor(seconds / 3600)).padStart(2, "0") + pastHour
  const clock = time.slice(0, 2) + pastHour
  return kind === "date" && clock === "00:00" ? day : `${day}T${clock}`
}

// In microseconds. Only a series with an origin of its own has finer steps than a millisecond.
function resolution(kind) {
  return kind.includes(" from ") ? 1 : 1000
}

function sliderScale({ limits: [low, high, step], log, zero, integer, date }) {
  const least = log ? Math.log10(low) : low
  const [start, end] = [least - (log && zero ? ZERO_GAP : 0), log ? Math.log10(high) : high]
  const position = (value) => (!log ? value : value > 0 ? Math.max(Math.log10(value), least) : start)
  const value = (at) => {
    if (log && zero && at < least - ZERO_GAP / 2) return 0
    if (date) return Math.round(at * 864e8 / resolution(date)) * resolution(date) / 864e8
    const exact = log ? 10 ** Math.max(at, least) : at
    return integer ? Math.round(exact) : Number(exact.toPrecision(log ? 3 : 12))
  }
  const text = (value) => {
    if (date) return dateText(value, date)
    const short = Number(value.toPrecision((log && !integer) || Math.abs(value) < 100 ? 4 : 11))
    return short && (Math.abs(short) < 1e-4 || Math.abs(short) >= 1e11) ? short.toExponential().replace("+", "") : String(short)
  }
  return { start, end, step, position, value, text }
}

function slider(box, first, send) {
  let item = first, scale, current, pressed = false
  box.classList.add("slider")
  const head = labelled(box, item)
  // Programs that drive the page know the track by the class that it had in the first release.
  const track = element("span", "track MuiSlider-root", box)
  const range = element("input", "", track, { type: "range", ariaLabel: item.label })
  const number = typingBox(box, item, send)
  const steps = throttle(send)

  const mark = (value) => {
    current = value
    range.ariaValueText = number.value = scale.text(value)
    number.style.width = `${Math.max(number.value.length + 1, 6)}ch`
    const share = (range.valueAsNumber - scale.start) / (scale.end - scale.start)
    track.style.setProperty("--share", `${100 * share}%`)
  }
  const moveTo = (value) => {
    range.value = scale.position(value)
    mark(value)
  }
  const player = item.sweep.length ? sweeper(box, head, () => [item, scale, current], moveTo, steps, send) : null
  range.oninput = () => {
    player?.stop()
    const value = scale.value(range.valueAsNumber), same = value === current
    mark(value)
    if (same) return
    if (pressed) steps.step(value)
    else send(value)
  }
  range.onpointerdown = () => (pressed = true)
  range.onpointerup = range.onpointercancel = range.onblur = () => {
    pressed = false
    steps.release()
  }
  range.onkeydown = (event) => {
    const sign = { ArrowRight: 1, ArrowUp: 1, PageUp: 1, ArrowLeft: -1, ArrowDown: -1, PageDown: -1 }[event.key]
    if (!sign || event.altKey || event.metaKey) return
    event.preventDefault()
    player?.stop()
    const count = event.key.startsWith("Page") || event.shiftKey ? 10 : 1
    const at = Math.min(Math.max(range.valueAsNumber + sign * count * scale.step, scale.start), scale.end)
    let value = scale.value(at)
    // On a logarithmic slider, a step may be less than 1, or lie in the gap beside 0.
    if (value === current && item.integer && at !== range.valueAsNumber) value += sign
    else if (value === current && item.zero && item.log) value = sign > 0 ? Math.max(item.limits[0], value) : 0
    moveTo(value)
    steps.step(value)
  }
  range.onkeyup = () => player?.isPlaying() || steps.release()

  return {
    onFrame(event) {
      steps.onFrame()
      player?.onFrame(event.detail)
    },
    stop: () => player?.stop(),
    show(next, value) {
      ;[item, scale] = [next, sliderScale(next)]
      box.classList.toggle("main", item.main)
      number.inputMode = item.date ? "text" : "decimal"
      Object.assign(range, { min: scale.start, max: scale.end, step: scale.step })
      if (value === undefined || pressed || steps.isHeld()) return
      const typing = number.dataset.edited && number.value
      moveTo(value)
      if (typing || item.problem) number.value = typing || item.typed
    },
  }
}

// Moves a slider to and fro, a step for each verified frame.
function sweeper(box, head, state, moveTo, steps, send) {
  const label = state()[0].label
  const save = element("button", "small", head, { textContent: "GIF", hidden: true })
  save.title = save.ariaLabel = `Save the sweep of ${label} as an animated image`
  const play = element("button", "small play", head)
  let at = null, sign = 1, last = 0
  const ends = () => state()[0].sweep.map(state()[1].position)
  const draw = () => {
    play.innerHTML = icon(at === null ? PLAY : PAUSE)
    play.title = play.ariaLabel = `${at === null ? "Play" : "Pause"} ${label}`
  }
  const advance = () => {
    const [[a, b], [, scale, current], now] = [ends(), state(), performance.now()]
    const share = Math.min(Math.max(now - last, 16) / SWEEP_MS, 1 / SWEEP_STEPS)
    last = now
    at = Math.min(Math.max(at + sign * share, 0), 1)
    if (at === 0 || at === 1) sign = at ? -1 : 1
    const value = scale.value(a + at * (b - a))
    moveTo(value)
    if (value === current) setTimeout(() => at === null || advance(), 30)
    else steps.step(value)
  }
  const stop = () => {
    if (at === null) return
    at = null
    draw()
    steps.release()
  }
  play.onclick = () => {
    if (at !== null) return stop()
    const [[a, b], [, scale, current]] = [ends(), state()]
    at = Math.min(Math.max((scale.position(current) - a) / (b - a), 0), 1)
    ;[last, save.hidden] = [performance.now(), false]
    draw()
    advance()
  }
  save.onclick = () => {
    stop()
    const [[a, b], [, scale]] = [ends(), state()]
    send(Array.from({ length: SWEEP_STEPS }, (_, k) => scale.value(a + (k * (b - a)) / (SWEEP_STEPS - 1))))
  }
  // Any other gesture takes over.
  for (const type of ["pointerdown", "click"]) {
    const isOwn = (event) => event.composedPath().some((el) => el === play || el.matches?.(".scene"))
    addEventListener(type, (event) => isOwn(event) || stop(), { capture: true })
  }
  addEventListener("popstate", () => {
    steps.cancel()
    stop()
  })
  draw()
  return { stop, isPlaying: () => at !== null, onFrame: ({ verifying }) => at === null || verifying || advance() }
}
