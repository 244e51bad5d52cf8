// After a dropped connection the page loads again, from its address and from what the server has
// kept. Bokeh's own way back cannot restore a document that holds binary arrays.
{
  const KEY = "rbf-explorer-reconnecting"
  const storage = (() => {
    try {
      return sessionStorage
    } catch {
      return null // It is switched off.
    }
  })()
  const before = JSON.parse(storage?.getItem(KEY) ?? "{}")
  storage?.removeItem(KEY)
  // Programs that watch the frames see them count on.
  window.framesBefore = before.frame ?? 0

  let lost = false
  const reconnect = () => {
    if (lost) return
    lost = true
    const { dataset } = document.documentElement
    dataset.idle = false
    dispatchEvent(new Event("disconnected"))
    document.getElementById("lost").hidden = false
    for (const part of document.querySelectorAll("#bar, aside, main")) part.inert = true
    // Where pages load but websockets fail, the attempts slow down.
    const attempts = dataset.frame ? 0 : (before.attempts ?? 0) + 1
    const attempt = async () => {
      const { src } = document.querySelector("script[src*='bokeh']")
      const options = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000) }
      const response = await fetch(src, options).catch(() => null)
      if (!response?.ok) return setTimeout(attempt, 1500)
      storage?.setItem(KEY, JSON.stringify({ frame: Number(dataset.frame ?? framesBefore), attempts }))
      location.reload()
    }
    setTimeout(attempt, Math.min(300 * 2 ** attempts, 10_000))
  }
  addEventListener("connection_lost", reconnect)
  addEventListener("unhandledrejection", ({ reason }) => {
    if (!document.documentElement.dataset.frame && /websocket/i.test(reason)) reconnect()
  })
  // Coming back from another site, the browser may restore the page without its connection.
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload())
}
