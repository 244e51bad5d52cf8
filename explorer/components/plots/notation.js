// Numbers as a textbook would print them.
function raised(exponent) {
  return [...String(exponent)].map((c) => (c === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c])).join("")
}

function scientific(mantissa, exponent) {
  const head = mantissa === 1 ? "" : mantissa === -1 ? "−" : `${mantissa}×`.replace("-", "−")
  return `${head}10${raised(exponent)}`
}

function plain(value, digits) {
  if (!Number.isFinite(value)) return "–"
  const size = Math.abs(value)
  if (size === 0 || (size >= 1e-3 && size < 10 ** Math.max(digits - 1, 4))) {
    return String(Number(value.toPrecision(digits))).replace("-", "−")
  }
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e")
  return scientific(Number(mantissa), Number(exponent))
}

// This writes 10^log, which need not be within the range of double precision.
function fromLog(log, digits = 2) {
  if (!Number.isFinite(log)) return "–"
  if (log > -3 && log < 4) return plain(10 ** log, digits)
  const exponent = Math.floor(log + 0.003)
  return scientific(Number((10 ** (log - exponent)).toPrecision(digits)), exponent)
}

// This labels a tick on an axis of logarithms.
function power(log) {
  const whole = Math.abs(log - Math.round(log)) < 1e-9
  return whole && Math.abs(log) > 2.5 ? `10${raised(Math.round(log))}` : fromLog(log, 3)
}

// These are round numbers, with at most about `count` steps between them.
function ticks(low, high, count = 4) {
  const rough = (high - low) / count
  if (!(rough > 0 && rough < Infinity)) return []
  const decade = 10 ** Math.floor(Math.log10(rough))
  const step = [1, 2, 5, 10].find((m) => m * decade >= rough * 0.85) * decade
  const first = Math.ceil(low / step - 1e-9)
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step)
}

// These are the logarithms of round numbers.
function logTicks(low, high, count = 4) {
  if (high - low > 2.4) return ticks(low, high, Math.min(count, (high - low) * 0.9))
  if (high - low < 0.7) return ticks(10 ** low, 10 ** high, count).filter((v) => v > 0).map(Math.log10)
  const within = high - low > 1.7 ? [1, 3] : [1, 2, 5]
  const all = [0, 1, 2, 3].flatMap((k) => within.map((m) => Math.floor(low) + k + Math.log10(m)))
  return all.filter((log) => log >= low - 1e-9 && log <= high + 1e-9)
}

// These are round dates or times between two counts of days since 1970.
function dateTicks(low, high, count = 3.5) {
  const rough = (high - low) / count, date = new Date(864e5 * low)
  if (!(rough > 0) || Math.max(-low, high) > 2e6) return []
  if (rough > 20) {
    const months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200].find((m) => 30.4 * m >= 0.85 * rough) ?? 12000
    const first = Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / months) * months
    const at = (month) => new Date(0).setUTCFullYear(0, month, 1) / 864e5
    return Array.from({ length: 8 }, (_, k) => at(first + k * months)).filter((day) => day >= low && day <= high)
  }
  if (rough * 86400 < 0.6) return ticks(86400 * low, 86400 * high, count).map((each) => each / 86400)
  const seconds = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 10800, 21600, 43200, 86400, 172800, 604800]
  const step = (seconds.find((each) => each >= 0.85 * rough * 86400) ?? 1209600) / 86400, first = Math.ceil(low / step)
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step)
}

// The label is in ISO 8601, without the parts that are the first or zero in all of its fellow ticks.
// Some kinds of dates count from an origin of their own: see data/values/times.py.
function dateLabel(day, fellows, kind) {
  if (!(Math.abs(day) < 2e6)) return "–"
  const [name, origin = 0] = kind.split(" from "), known = fellows.filter((each) => Math.abs(each) < 2e6)
  const text = (each, decimals) => dateText(86400 * each, Number(origin), decimals, name === "time")
  if (!known.length) {
    const whole = origin ? text(day, 9).replace(/\.?0+$/, "") : text(day, 0)
    return name === "date" ? whole.slice(0, 10) : whole
  }
  const step = 86400 * Math.abs(known[1] - known[0])
  if (step < 0.99) {
    // The day would leave no room for the fraction of a second.
    const fine = text(day, Math.min(9, Math.ceil(-Math.log10(step) - 0.01)))
    return fine.split(" ").at(-1)
  }
  const ends = ["-01-01 00:00:00", "-01 00:00:00", " 00:00:00", ":00"].slice(name === "time" ? 3 : 0)
  const spare = ends.find((end) => known.every((each) => text(each, 0).endsWith(end)))
  return spare ? text(day, 0).slice(0, -spare.length) : text(day, 0)
}

// The seconds after an origin, as a date with its time, or as hours that may pass 24.
function dateText(seconds, origin, decimals, isDuration) {
  if (isDuration && origin + seconds < -0.5 / 10 ** decimals) return `−${dateText(-seconds, -origin, decimals, true)}`
  const parts = 10 ** decimals, count = Math.round(seconds * parts), whole = Math.floor(count / parts)
  const fraction = decimals ? `.${String(count - whole * parts).padStart(decimals, "0")}` : ""
  const stamp = new Date(1000 * (origin + whole)).toISOString().slice(0, 19).replace("T", " ")
  const hours = String(Math.floor((origin + whole) / 3600)).padStart(2, "0")
  return (isDuration ? hours + stamp.slice(13) : stamp) + fraction
}
