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

// 10^log, which need not be within the range of doubles.
function fromLog(log, digits = 2) {
  if (!Number.isFinite(log)) return "–"
  if (log > -3 && log < 4) return plain(10 ** log, digits)
  const exponent = Math.floor(log + 0.003)
  return scientific(Number((10 ** (log - exponent)).toPrecision(digits)), exponent)
}

// A tick on an axis of logarithms.
function power(log) {
  const whole = Math.abs(log - Math.round(log)) < 1e-9
  return whole && Math.abs(log) > 2.5 ? `10${raised(Math.round(log))}` : fromLog(log, 3)
}

// At most about `count` steps between round numbers.
function ticks(low, high, count = 4) {
  const rough = (high - low) / count
  if (!(rough > 0 && rough < Infinity)) return []
  const decade = 10 ** Math.floor(Math.log10(rough))
  const step = [1, 2, 5, 10].find((m) => m * decade >= rough * 0.85) * decade
  const first = Math.ceil(low / step - 1e-9)
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step)
}

// The logarithms of round numbers.
function logTicks(low, high, count = 4) {
  if (high - low > 2.4) return ticks(low, high, Math.min(count, (high - low) * 0.9))
  if (high - low < 0.7) return ticks(10 ** low, 10 ** high, count).filter((v) => v > 0).map(Math.log10)
  const within = high - low > 1.2 ? [1, 3] : [1, 2, 5]
  const all = [0, 1, 2, 3].flatMap((k) => within.map((m) => Math.floor(low) + k + Math.log10(m)))
  return all.filter((log) => log >= low - 1e-9 && log <= high + 1e-9)
}
