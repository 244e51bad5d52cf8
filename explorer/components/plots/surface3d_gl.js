// Draws a lit height field and its nodes. Points lie in the unit cube.
const VERTEX = `#version 300 es
in vec3 position; in vec3 normal; in float shade;
uniform mat4 projection; uniform vec3 light, halfway; uniform float size;
out vec3 look;
void main() {
  gl_Position = projection * vec4(position, 1.0);
  // Nodes are pulled towards the eye, so that the surface they lie on does not halve them.
  if (size > 0.0) gl_Position.z -= 0.012;
  gl_PointSize = max(size, 1.0);
  // Lighting each pixel instead would take twice as long without a graphics card.
  vec3 n = normalize(normal);
  look = vec3(shade, 0.55 + 0.5 * abs(dot(n, light)), 0.16 * pow(abs(dot(n, halfway)), 40.0));
}`
const SURFACE = `#version 300 es
precision highp float;
in vec3 look; uniform sampler2D palette; out vec4 colour;
void main() {
  colour = vec4(texelFetch(palette, ivec2(clamp(look.x, 0.0, 1.0) * 255.0 + 0.5, 0), 0).rgb * look.y + look.z, 1.0);
}`
const NODE = `#version 300 es
precision highp float;
out vec4 colour;
void main() {
  float r = 2.0 * length(gl_PointCoord - 0.5);
  if (r > 1.0) discard;
  colour = vec4(mix(vec3(1.0), vec3(0.1, 0.14, 0.19), smoothstep(0.55, 0.8, r)), 1.0);
}`
const ATTRIBUTES = [["position", 3, 0], ["normal", 3, 12], ["shade", 1, 24]]

function link(gl, fragment) {
  const program = gl.createProgram()
  for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, fragment]]) {
    const shader = gl.createShader(kind)
    gl.shaderSource(shader, source)
    gl.compileShader(shader)
    gl.attachShader(program, shader)
  }
  ATTRIBUTES.forEach(([name], location) => gl.bindAttribLocation(program, location, name))
  gl.linkProgram(program)
  const names = ["projection", "light", "halfway", "size"]
  return { program, ...Object.fromEntries(names.map((name) => [name, gl.getUniformLocation(program, name)])) }
}

class Renderer {
  constructor(gl) {
    this.gl = gl
    this.programs = [link(gl, SURFACE), link(gl, NODE)]
    gl.enable(gl.DEPTH_TEST)
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer())
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer())
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture())
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR)
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE)
    ATTRIBUTES.forEach(([, size, offset], location) => {
      gl.enableVertexAttribArray(location)
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, 28, offset)
    })
  }

  // `stretch` is the box's size along each axis, which the normals must allow for.
  load(side, ground, mesh, palette, stretch) {
    const { gl } = this
    const count = side * side
    this.nodes = [count, (mesh.length - 2 * count) / 3]
    const vertices = new Float32Array(7 * (count + this.nodes[1]))
    const height = (i, j, otherwise) => {
      const value = i < 0 || j < 0 || i >= side || j >= side ? NaN : mesh[i * side + j]
      return Number.isNaN(value) ? otherwise : value
    }
    const triangles = []
    for (let i = 0, k = 0; i < side; i++) {
      for (let j = 0; j < side; j++, k++) {
        const z = mesh[k], at = 7 * k
        vertices[at] = ground[k]
        vertices[at + 1] = ground[count + k]
        vertices[at + 2] = z
        vertices[at + 3] = (height(i - 1, j, z) - height(i + 1, j, z)) / stretch[0]
        vertices[at + 4] = (height(i, j - 1, z) - height(i, j + 1, z)) / stretch[1]
        vertices[at + 5] = 2 / (side - 1) / stretch[2]
        vertices[at + 6] = mesh[count + k]
        const corners = z + height(i + 1, j, NaN) + height(i, j + 1, NaN) + height(i + 1, j + 1, NaN)
        if (!Number.isNaN(corners)) triangles.push(k, k + side, k + 1, k + 1, k + side, k + side + 1)
      }
    }
    for (let k = 0; k < this.nodes[1]; k++) {
      for (const axis of [0, 1, 2]) vertices[7 * (count + k) + axis] = mesh[2 * count + 3 * k + axis]
    }
    this.indices = triangles.length
    gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.DYNAMIC_DRAW)
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, new Uint32Array(triangles), gl.DYNAMIC_DRAW)
    if (this.palette === (this.palette = palette)) return
    const bytes = palette.flatMap((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).concat(255))
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, palette.length, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(bytes))
  }

  draw(rows, light, halfway, dot) {
    const { gl } = this
    gl.viewport(0, 0, gl.canvas.width, gl.canvas.height)
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT)
    this.programs.forEach((each, isNodes) => {
      gl.useProgram(each.program)
      gl.uniformMatrix4fv(each.projection, true, rows.flat())
      gl.uniform3fv(each.light, light)
      gl.uniform3fv(each.halfway, halfway)
      gl.uniform1f(each.size, isNodes * dot)
      if (isNodes) gl.drawArrays(gl.POINTS, ...this.nodes)
      else gl.drawElements(gl.TRIANGLES, this.indices, gl.UNSIGNED_INT, 0)
    })
  }
}
