// The theme and the sidebar's button, which work before Bokeh has loaded.
{
  const page = document.documentElement
  if (new URLSearchParams(location.search).get("theme") === "dark") page.dataset.theme = "dark"
  addEventListener("DOMContentLoaded", () => {
    document.getElementById("fold").onclick = () => page.toggleAttribute("data-no-sidebar")
    document.getElementById("theme").onclick = () => {
      page.dataset.theme = page.dataset.theme === "dark" ? "light" : "dark"
      dispatchEvent(new Event("theme"))
    }
  })
}
