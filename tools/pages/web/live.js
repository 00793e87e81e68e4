// x, y, z, turn and tilt. A spring pulls the driver to the mouse, whose own steps would be violent jolts.
const [goal, place, speed] = [0, 1, 2].map(() => [0, 0, 0, 0, 0]);
function follow(seconds) {
  const rate = 12; // 1/s
  const decay = Math.exp(-rate * seconds);
  goal.forEach((value, i) => {
    const [lag, push] = [place[i] - value, speed[i] + rate * (place[i] - value)];
    place[i] = value + (lag + push * seconds) * decay;
    speed[i] = (speed[i] - rate * push * seconds) * decay;
  });
  const [sy, cy, sx, cx] = [place[3], place[4]].flatMap((angle) => [Math.sin(angle / 2), Math.cos(angle / 2)]);
  return [...place.slice(0, 3), cy * sx, sy * cx, -sy * sx, cy * cx];
}

const camera = new Camera(mesh.rest);
camera.distance *= 1.7;
const view = new View(element("view"), camera, (dx, dy, event) => {
  if (event.buttons !== 1) return false;
  const [right, up] = camera.axes();
  if (event.shiftKey) {
    goal[3] += 0.008 * dx;
    goal[4] += 0.004 * dy;
  } else {
    for (let i = 0; i < 3; ++i) goal[i] += view.metresPerPixel() * (dx * right[i] - dy * up[i]);
  }
  return true;
});
element("reset").onclick = () => goal.fill(0);

let time = 0; // s played
eachFrame((seconds) => {
  const dt = Math.min(seconds, 0.1);
  time += dt;
  const pose = follow(dt);
  const positions = playFrame(dt, pose, Space.DRIVER);
  view.draw(positions, pose, PLAYED);
  window.lissom = { pose, positions, time }; // for scripts and the console
});
