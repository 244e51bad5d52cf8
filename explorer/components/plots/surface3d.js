// The camera, axes and colour bar around the Renderer of surface_gl.js.
const HOME = { azimuth: 0.95, elevation: 0.5, zoom: 1 }
const FONT = 'Roboto, "Segoe UI", "Helvetica Neue", Arial, sans-serif'
const EYE = 4.5 // Distance of the eye, in box widths.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const inner = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0)
const blend = (...terms) => {
  const sum = [0, 1, 2].map((k) => terms.reduce((total, [weight, v]) => total + weight * v[k], 0))
  return sum.map((value) => value / Math.hypot(...sum))
}

// The matrix, by rows, that takes the unit cube to the screen; and the lights, which follow the eye.
function projection({ azimuth, elevation, zoom }, stretch, width, height, margins) {
  const { left, right: far, bottom, below } = margins
  const [sa, ca, se, ce] = [Math.sin(azimuth), Math.cos(azimuth), Math.sin(elevation), Math.cos(elevation)]
  const right = [ca, sa, 0], up = [-sa * se, ca * se, ce], toward = [sa * ce, -ca * ce, se]
  const row = (v) => [...v.map((c, k) => c * stretch[k]), -inner(v, stretch) / 2]
  const pixels = zoom * Math.max(Math.min((width - left - far) / 1.45, (height - bottom - below) / 1.17), 20)
  const w = row(toward).map((c, k) => (k === 3 ? 1 : 0) - c / EYE)
  const rows = [
    row(right).map((c, k) => (2 * pixels * c + (left - far) * w[k]) / width),
    row(up).map((c, k) => (2 * pixels * c + (0.13 * pixels + bottom - 20 + below) * w[k]) / height),
    row(toward).map((c) => -c / 2),
    w,
  ]
  const light = blend([-0.5, right], [0.7, up], [0.6, toward])
  return { rows, toward, light, halfway: blend([1, light], [1, toward]) }
}

function drawAxes(pen, { rows, toward }, { ranges, names, dates, type_scale }, width, height) {
  const at = (point) => {
    const [x, y, , w] = rows.map((row) => inner(row, [...point, 1]))
    return [((1 + x / w) * width) / 2, ((1 - y / w) * height) / 2]
  }
  const segment = (a, b) => {
    pen.beginPath()
    pen.moveTo(...at(a))
    pen.lineTo(...at(b))
    pen.stroke()
  }
  const far = toward.map((c) => (c > 0 ? 0 : 1))
  const put = (point, axis, value) => point.map((c, k) => (k === axis ? value : c))
  const sides = [[far[0], 1 - far[1], 0], [1 - far[0], far[1], 0]]
  // x and y are labelled along the floor's near edges, and z at the corner farthest left.
  const edges = [[0, 1 - far[1], 0], [1 - far[0], 0, 0], sides.sort((a, b) => at(a)[0] - at(b)[0])[0]]
  const middle = at([0.5, 0.5, 0])
  pen.textAlign = "center"
  ranges.forEach(([low, high], axis) => {
    const values = dates[axis] ? dateTicks(low, high, 2.5) : ticks(low, high)
    const shares = values.map((value) => (value - low) / (high - low))
    pen.globalAlpha = 0.25
    for (const share of [0, ...shares, 1]) {
      const start = put(far, axis, share)
      for (const other of [0, 1, 2]) if (other !== axis) segment(start, put(start, other, 1 - far[other]))
    }
    pen.globalAlpha = 1
    const [x, y] = at(put(edges[axis], axis, 0.5))
    const length = Math.hypot(x - middle[0], y - middle[1]) || 1
    const out = axis === 2 ? [-1, 0] : [(x - middle[0]) / length, (y - middle[1]) / length]
    // The foot of the z axis is a corner of the floor, which has a label already.
    const crowded = (k) => axis === 2 && shares[k] < 0.08
    const digits = clamp(Math.ceil(Math.log10(Math.max(-low, high) / (high - low))) + 3, 8, 12)
    const labels = values.map((value) => (dates[axis] ? dateLabel(value, values, dates[axis]) : plain(value, digits)))
    const reach = Math.max(0, ...labels.map((label) => pen.measureText(label).width)) / 2 + 8
    labels.forEach((label, k) => {
      if (crowded(k)) return
      const [px, py] = at(put(edges[axis], axis, shares[k]))
      pen.fillText(label, px + out[0] * reach, py + out[1] * 13)
    })
    pen.save()
    pen.font = `italic ${14 * type_scale}px ${FONT}`
    const half = Math.min(pen.measureText(names[axis]).width / 2, 80), upright = axis === 2 && half > 12
    pen.translate(x + out[0] * (2 * reach + 6 + (upright ? 6 : half)), y + out[1] * 32 * type_scale)
    if (upright) pen.rotate(-Math.PI / 2)
    pen.fillText(names[axis], 0, 0, 160)
    pen.restore()
  })
}

function barLabels({ shade: [low, high], log }) {
  return (log ? logTicks : ticks)(low, high).map((value) => [(value - low) / (high - low), log ? power(value) : plain(value, 6)])
}

// The pixels that labels need. In an upright card, the colour bar lies `below`.
function marginsFor(pen, axes, width, height) {
  // Rounded up, so that the surface holds still in a drag.
  const widest = (labels) => 24 * Math.ceil(Math.max(1, ...labels.map((label) => pen.measureText(label).width)) / 24)
  const scale = axes.type_scale, upright = height > 0.85 * width
  const bar = Math.max(widest(barLabels(axes).map(([, label]) => label)) + 30, 60 * scale, Math.min(widest([axes.label]) + 14, 110))
  const left = widest(ticks(...axes.ranges[2]).map((value) => plain(value, 8))) + 26 * scale
  return { left, right: upright ? 14 * scale : bar + 20, bottom: 34 * scale, below: upright ? 46 * scale : 0, bar }
}

function drawBar(pen, axes, palette, width, height, { below, bar }) {
  const [x, y] = below ? [100, height - 0.6 * below] : [width - bar + 10, height - 30]
  const [across, up] = below ? [width - x - 30, 0] : [0, height - 60]
  pen.textAlign = below ? "center" : "left"
  if (below) pen.fillText(axes.label, x + across / 2, y - 0.2 * below, across)
  else pen.fillText(axes.label, x, y - up - 14, bar - 12)
  for (const [share, label] of barLabels(axes)) {
    pen.fillText(label, below ? x + share * across : x + 14, below ? y + 9 + 0.2 * below : y - share * up)
  }
  const gradient = pen.createLinearGradient(x, y, x + across, y - up)
  palette.forEach((colour, k) => gradient.addColorStop(k / (palette.length - 1), colour))
  pen.fillStyle = gradient
  pen.fillRect(x, y - up, across || 9, up || 9)
}

// Without one, smoothing the edges takes longer than the rest of a frame.
function hasGraphicsCard(gl) {
  const name = gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER)
  return !/swiftshader|llvmpipe|software/i.test(name ?? "")
}

// Only a context can say what draws it, and its options are then fixed.
function context(canvas) {
  const plain = canvas.getContext("webgl2", { antialias: false, preserveDrawingBuffer: true })
  if (!plain || !hasGraphicsCard(plain)) return plain
  plain.getExtension("WEBGL_lose_context")?.loseContext()
  const fresh = canvas.cloneNode()
  canvas.replaceWith(fresh)
  return fresh.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true })
}

export function render({ model }) {
  const scene = document.createElement("div")
  scene.className = "scene"
  scene.tabIndex = 0
  scene.ariaLabel = "The interpolant's surface. Arrow keys orbit, plus and minus zoom, Home resets."
  scene.innerHTML = "<canvas></canvas><canvas></canvas><button>Reset view</button>"
  const gl = context(scene.children[1])
  const [paper, glass, reset] = scene.children
  if (!gl) {
    setTimeout(() => (model.unavailable = true))
    return scene
  }
  const isSoftware = !hasGraphicsCard(gl)
  let renderer = new Renderer(gl), camera = { ...HOME }, loaded = false, queued = false, drawn

  const paint = () => {
    queued = false
    const { ground, mesh, palette } = model
    const axes = { ...model.axes, type_scale: model.type_scale }
    const [width, height, ratio] = [scene.clientWidth, scene.clientHeight, window.devicePixelRatio]
    if (!width || !height || ground.length !== 2 * axes.side ** 2 || mesh.length < ground.length) return
    const stretch = [Math.min(axes.aspect, 1), Math.min(1 / axes.aspect, 1), 0.55]
    if (!loaded) renderer.load(axes.side, ground, mesh, palette, stretch)
    loaded = true
    // Without a graphics card, each pixel costs; a draft's few points need fewer.
    const sharpness = isSoftware && model.draft ? 0.6 : ratio
    for (const [canvas, scale] of [[paper, ratio], [glass, sharpness]]) {
      if (canvas.width !== Math.round(width * scale)) canvas.width = Math.round(width * scale)
      if (canvas.height !== Math.round(height * scale)) canvas.height = Math.round(height * scale)
    }
    const pen = paper.getContext("2d")
    pen.font = `${11 * axes.type_scale}px ${FONT}`
    const margins = marginsFor(pen, axes, width, height)
    const view = projection(camera, stretch, width, height, margins)
    renderer.draw(view.rows, view.light, view.halfway, axes.dot * sharpness)
    const backdrop = JSON.stringify([axes, camera, width, height, ratio, palette[0], getComputedStyle(scene).color])
    if (drawn === (drawn = backdrop)) return
    pen.setTransform(ratio, 0, 0, ratio, 0, 0)
    pen.clearRect(0, 0, width, height)
    pen.fillStyle = pen.strokeStyle = getComputedStyle(scene).color
    pen.textBaseline = "middle"
    drawAxes(pen, view, axes, width, height)
    drawBar(pen, axes, palette, width, height, margins)
    scene.dataset.camera = JSON.stringify(camera)
  }
  const repaint = () => {
    if (!queued) requestAnimationFrame(paint)
    queued = true
  }
  const reload = () => {
    loaded = false
    repaint()
  }
  const move = (across, up, zoom = 1) => {
    camera = {
      azimuth: camera.azimuth - across,
      elevation: clamp(camera.elevation + up, 0.02, 1.55),
      zoom: clamp(camera.zoom * zoom, 0.4, 6),
    }
    moved()
  }
  const home = () => {
    camera = { ...HOME }
    moved()
  }
  let resting
  const moved = () => {
    repaint()
    // A download shows the surface from the same side.
    clearTimeout(resting)
    resting = setTimeout(() => (model.camera = camera), 200)
  }

  let last = null
  glass.onpointerdown = (event) => {
    last = event
    glass.setPointerCapture(event.pointerId)
  }
  glass.onpointermove = (event) => {
    if (!last || event.pointerId !== last.pointerId) return
    move((event.clientX - last.clientX) / 120, (event.clientY - last.clientY) / 120)
    last = event
  }
  glass.onlostpointercapture = () => (last = null)
  glass.addEventListener("wheel", (event) => {
    event.preventDefault()
    move(0, 0, Math.exp(-clamp(event.deltaY, -200, 200) / 600))
  }, { passive: false })
  scene.onkeydown = (event) => {
    const step = {
      ArrowLeft: [-0.15, 0], ArrowRight: [0.15, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1],
      "+": [0, 0, 1.15], "=": [0, 0, 1.15], "-": [0, 0, 1 / 1.15],
    }[event.key]
    if (step) move(...step)
    else if (event.key === "Home") home()
    else return
    event.preventDefault()
    event.stopPropagation()
  }
  glass.ondblclick = reset.onclick = home
  glass.addEventListener("webglcontextlost", (event) => event.preventDefault())
  glass.addEventListener("webglcontextrestored", () => {
    renderer = new Renderer(gl)
    reload()
  })
  new ResizeObserver(repaint).observe(scene)
  model.on(["ground", "mesh", "axes", "palette"], reload)
  model.on(["type_scale", "draft"], repaint)
  addEventListener("theme", repaint)
  return scene
}
