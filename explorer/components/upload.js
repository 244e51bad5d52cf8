// Sends a file to the server in pieces, as that asks for them. Returns the function that takes one.
function uploader(model, input) {
  const piece = 3 << 20 // A websocket message may hold 20 MB.
  let upload = null
  const sendPiece = (start) => {
    const { file, id } = upload
    const reader = new FileReader()
    reader.onload = () => model.send_msg({ id, start, piece: reader.result.split(",")[1] ?? "" })
    reader.onerror = () => model.send_msg({ id, failed: true })
    reader.readAsDataURL(file.slice(start, start + piece))
  }
  const take = (file) => {
    if (!file) return
    upload = { file, id: Date.now() }
    model.send_msg({ id: upload.id, name: file.name, size: file.size })
  }
  model.on("msg:custom", ({ id, start }) => id === upload?.id && sendPiece(start))
  input.onchange = () => {
    take(input.files[0])
    input.value = ""
  }
  return take
}
