// The figures, and the boundaries that are dragged across one of them.

const CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: "reset" };

export function drawPlots(onTest) {
  for (const frame of document.querySelectorAll(".plot")) {
    if (frame.drawn !== frame.dataset.figure) {
      const first = !frame.canvas;
      frame.canvas ??= frame.appendChild(document.createElement("div"));
      frame.drawn = frame.dataset.figure;
      const { data, layout } = JSON.parse(frame.drawn);
      Plotly.react(frame.canvas, data, layout, CONFIG);
      if (first && frame.dataset.lines) {
        frame.canvas.on("plotly_afterplot", () => placeLines(frame));
        frame.canvas.on("plotly_click", ({ points }) => Number.isInteger(points[0].customdata) && onTest(points[0].customdata));
      }
    }
    if (frame.dataset.lines) placeLines(frame);
  }
}

// Between a depth or level, and pixels from the top of the frame.
function scaleOf(frame) {
  const { margin, yaxis } = frame.canvas.layout;
  const [base, top] = yaxis.range;
  const height = frame.clientHeight - margin.t - margin.b;
  return {
    margin,
    holds: (at) => (at - top) * (at - base) <= 0,
    pixels: (at) => margin.t + ((at - top) / (base - top)) * height,
    value: (y) => top + Math.min(Math.max((y - margin.t) / height, 0), 1) * (base - top),
  };
}

function placeLines(frame) {
  if (frame.dragging) return;
  const [lines, scale] = [JSON.parse(frame.dataset.lines), scaleOf(frame)];
  const handles = [...frame.querySelectorAll(".handle")];
  for (const spare of handles.slice(lines.length)) spare.remove();
  lines.forEach((line, k) => {
    const handle = handles[k] ?? newHandle(frame);
    Object.assign(handle, { line, hidden: !scale.holds(line.at) });
    handle.classList.toggle("own", line.own);
    handle.style.left = `${scale.margin.l}px`;
    show(handle, line.at, scale);
  });
}

function show(handle, at, scale) {
  handle.style.top = `${scale.pixels(at)}px`;
  handle.firstChild.textContent = `↕ ${at} m`;
}

// A drag ends by typing its depth into the boundary's field, which is also the way to move it by keyboard.
function newHandle(frame) {
  const handle = frame.appendChild(document.createElement("div"));
  handle.className = "handle";
  handle.append(document.createElement("span"));
  handle.onpointerdown = (down) => {
    const start = scaleOf(frame).pixels(handle.line.at);
    let at = null;
    down.preventDefault();
    handle.setPointerCapture(down.pointerId);
    frame.dragging = true;
    handle.onpointermove = ({ clientY }) => {
      // A click is not a move.
      if (at === null && Math.abs(clientY - down.clientY) < 3) return;
      const scale = scaleOf(frame);
      at = Math.round(10 * scale.value(start + clientY - down.clientY)) / 10;
      show(handle, at, scale);
    };
    handle.onpointerup = handle.onpointercancel = ({ type }) => {
      handle.onpointermove = handle.onpointerup = handle.onpointercancel = null;
      frame.dragging = false;
      if (at === null || type === "pointercancel") return placeLines(frame);
      const field = document.getElementById(handle.line.field);
      field.value = at;
      field.form.requestSubmit();
    };
  };
  return handle;
}
