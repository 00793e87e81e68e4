// Draws a mesh on its driver in WebGL. A pose is x, y, z, qx, qy, qz, qw.

const STILL = [0, 0, 0, 0, 0, 0, 1];
const SIMULATED = [0.36, 0.55, 0.8];
const SKINNED = [0.45, 0.68, 0.42];
const PLAYED = [0.95, 0.58, 0.24];

function unpackMesh(packed) {
  return {
    rest: unpack(Float32Array, packed.rest),
    triangles: unpack(Uint32Array, packed.triangles),
    seams: unpack(Uint32Array, packed.seams),
    lines: unpack(Uint32Array, packed.lines),
    attached: unpack(Uint8Array, packed.attached ?? ""),
  };
}
const mesh = unpackMesh(data.mesh);
const colliders = data.colliders && unpackMesh(data.colliders);
const wearer = data.wearer && unpackMesh(data.wearer);

function rotated([x, y, z, w], v) {
  const t = [2 * (y * v[2] - z * v[1]), 2 * (z * v[0] - x * v[2]), 2 * (x * v[1] - y * v[0])];
  return [v[0] + w * t[0] + y * t[2] - z * t[1], v[1] + w * t[1] + z * t[0] - x * t[2], v[2] + w * t[2] + x * t[1] - y * t[0]];
}

class Camera {
  yaw = 0.6;
  pitch = 0.25;

  /// Frames all of the given point arrays.
  constructor(...shapes) {
    const [low, high] = [[1e30, 1e30, 1e30], [-1e30, -1e30, -1e30]];
    for (const shape of shapes) {
      shape.forEach((value, i) => {
        low[i % 3] = Math.min(low[i % 3], value);
        high[i % 3] = Math.max(high[i % 3], value);
      });
    }
    this.middle = this.target = low.map((value, i) => (value + high[i]) / 2);
    this.size = Math.hypot(...low.map((value, i) => high[i] - value));
    this.distance = 2 * this.size;
    this.floor = low[1] - 0.3 * this.size;
    if ((colliders || wearer) && this.middle[2] < 0) this.yaw += Math.PI; // or a cape would be behind its wearer
  }

  /// Right, up and back.
  axes() {
    const [sy, cy, sp, cp] = [Math.sin(this.yaw), Math.cos(this.yaw), Math.sin(this.pitch), Math.cos(this.pitch)];
    return [[cy, 0, -sy], [-sp * sy, cp, -sp * cy], [cp * sy, sp, cp * cy]];
  }

  orbit(dx, dy) {
    this.yaw -= 0.01 * dx;
    this.pitch = Math.max(-1.5, Math.min(1.5, this.pitch + 0.01 * dy));
  }
}

const FOCAL_LENGTH = 3;
const VERTEX_SHADER = `#version 300 es
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 normal;
  layout(location = 2) in float attached;
  uniform vec4 rotation;
  uniform vec3 shift, colour, lens;  // lens: focal length along x and y, then the camera's distance
  uniform mat3 view;
  out vec3 facing, paint;
  vec3 turned(vec3 v) { return v + 2.0 * cross(rotation.xyz, cross(rotation.xyz, v) + rotation.w * v); }
  void main() {
    vec3 p = (turned(position) + shift) * view / lens.z - vec3(0, 0, 1);
    gl_Position = vec4(p.xy * lens.xy, -1.002 * p.z - 0.04, -p.z);
    gl_PointSize = attached * 4.0;
    facing = turned(normal) * view;
    paint = mix(colour, vec3(0.85, 0.12, 0.2), attached);
  }`;
const FRAGMENT_SHADER = `#version 300 es
  precision highp float;
  in vec3 facing, paint;
  out vec4 pixel;
  void main() {
    float light = dot(facing, facing) > 0.0 ? abs(dot(normalize(facing), vec3(0.35, 0.55, 0.76))) : 0.8;
    pixel = vec4(paint * (0.42 + 0.62 * light), 1);
  }`;

/// Of the triangles around each vertex, or for a strand its direction.
function vertexNormals({ triangles, seams, lines }, p) {
  const normals = new Float32Array(p.length);
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [3 * triangles[i], 3 * triangles[i + 1], 3 * triangles[i + 2]];
    for (let k = 0; k < 3; ++k) {
      const [u, v] = [(k + 1) % 3, (k + 2) % 3];
      const area = 1e4 * ((p[b + u] - p[a + u]) * (p[c + v] - p[a + v]) - (p[b + v] - p[a + v]) * (p[c + u] - p[a + u]));
      normals[a + k] += area;
      normals[b + k] += area;
      normals[c + k] += area;
    }
  }
  for (let i = 0; i < seams.length; i += 2) {
    for (let k = 0; k < 3; ++k) normals[3 * seams[i + 1] + k] += normals[3 * seams[i] + k];
  }
  for (let i = 0; i < seams.length; i += 2) normals.copyWithin(3 * seams[i], 3 * seams[i + 1], 3 * seams[i + 1] + 3);
  for (let i = 0; i < lines.length; i += 2) {
    for (let k = 0; k < 3; ++k) normals[3 * lines[i + 1] + k] = 1e2 * (p[3 * lines[i + 1] + k] - p[3 * lines[i] + k]);
  }
  return normals;
}

class View {
  /// `drag(dx, dy, event)` may claim a pointer move by returning true; otherwise it orbits.
  constructor(canvas, camera, drag = () => false) {
    Object.assign(this, { canvas, camera, gl: canvas.getContext("webgl2", { preserveDrawingBuffer: true }) });
    const gl = this.gl;
    if (!gl) {
      canvas.replaceWith(append(document.body, "p", "This browser has no WebGL 2, so the 3D view is missing.", "notice"));
      return;
    }
    this.program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    gl.enable(gl.DEPTH_TEST);
    this.buffers = [0, 1, 2, 3].map(() => gl.createBuffer());

    let last = null;
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = event;
    };
    canvas.onpointerup = canvas.onpointercancel = () => (last = null);
    canvas.onpointermove = (event) => {
      if (!last) return;
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (!drag(dx, dy, event)) camera.orbit(dx, dy);
      last = event;
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      camera.distance *= Math.exp(0.001 * event.deltaY);
    };
  }

  metresPerPixel() {
    return (2 * this.camera.distance) / FOCAL_LENGTH / this.canvas.clientHeight;
  }

  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }

  drawShape(shape, positions, pose, colour) {
    const gl = this.gl;
    gl.uniform4fv(this.uniform("rotation"), Array.from(pose.slice(3)));
    gl.uniform3fv(this.uniform("shift"), this.camera.target.map((value, i) => pose[i] - value));
    gl.uniform3fv(this.uniform("colour"), colour);
    const attached = new Float32Array(positions.length / 3);
    attached.set(shape.attached);
    [positions, vertexNormals(shape, positions), attached].forEach((values, i) => {
      gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers[i]);
      gl.bufferData(gl.ARRAY_BUFFER, values, gl.STREAM_DRAW);
      gl.vertexAttribPointer(i, i < 2 ? 3 : 1, gl.FLOAT, false, 0, 0);
      gl.enableVertexAttribArray(i);
    });
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.buffers[3]);
    for (const [mode, indices] of [[gl.TRIANGLES, shape.triangles], [gl.LINES, shape.lines], [gl.POINTS, shape.points ?? []]]) {
      if (indices.length === 0) continue;
      gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STREAM_DRAW);
      gl.drawElements(mode, indices.length, gl.UNSIGNED_INT, 0);
    }
  }

  /// A grid that is fixed in the world, so that the driver's travel shows.
  drawFloor() {
    const { size, target, floor } = this.camera;
    const cell = size / 4;
    const ends = [];
    for (let i = -8; i <= 8; ++i) ends.push(i, 0, -8, i, 0, 8, -8, 0, i, 8, 0, i);
    const grid = { triangles: [], seams: [], lines: Uint32Array.from({ length: ends.length / 3 }, (_, i) => i), attached: [] };
    const height = this.camera.ground ?? Math.min(floor, floor + target[1] - this.camera.middle[1]);
    const pose = [cell * Math.round(target[0] / cell), height, cell * Math.round(target[2] / cell), 0, 0, 0, 1];
    this.drawShape(grid, Float32Array.from(ends, (value) => value * cell), pose, [1, 1, 1.04]);
  }

  draw(positions, pose, colour, backdrop = colliders) {
    const { gl, canvas, camera } = this;
    if (!gl) return;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.uniform("view"), false, camera.axes().flat());
    gl.uniform3f(this.uniform("lens"), (FOCAL_LENGTH * height) / width, FOCAL_LENGTH, camera.distance);
    this.drawFloor();
    if (backdrop) this.drawShape(backdrop, backdrop.rest, backdrop.pose ?? pose, [0.78, 0.78, 0.8]);
    this.drawShape(mesh, positions, pose, colour);
  }
}
