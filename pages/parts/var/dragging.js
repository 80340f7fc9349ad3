// While the confidence is dragged, show the frame that the server made for each stop. Nothing is computed here.

let isChanged = false;

function show(frame, chart) {
  for (const [name, html] of Object.entries(frame.texts)) {
    const place = document.querySelector(`[data-follows="${name}"]`);
    if (place) place.innerHTML = html;
  }
  const plot = document.querySelector(`.st-key-${chart} .js-plotly-plot`);
  if (plot && window.Plotly) {
    const bars = frame.opacities ? { "marker.opacity": [frame.opacities] } : {};
    window.Plotly.update(plot, bars, structuredClone(frame.layout), [0]);
  }
}

let stop = () => {};

export default function ({ data }) {
  const at = (confidence) => data.frames.find((frame) => frame.confidence === confidence);
  // An element that the server sent unchanged is not redrawn, and would keep the last frame.
  if (isChanged) show(at(data.confidence), data.chart);
  isChanged = false;

  let waiting;
  const follow = ({ detail }) => {
    cancelAnimationFrame(waiting);
    if (!at(detail)) return;
    isChanged = true;
    waiting = requestAnimationFrame(() => show(at(detail), data.chart));
  };
  stop();
  document.addEventListener("slide-confidence", follow);
  stop = () => {
    cancelAnimationFrame(waiting);
    document.removeEventListener("slide-confidence", follow);
  };
  return stop;
}
