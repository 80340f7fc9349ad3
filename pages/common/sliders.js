// A range input over fixed stops. It announces each stop while it is dragged, and tells the server when it rests.

// Arrow keys pressed in a row make one change.
const PAUSE_FOR_KEYS = 300;
const sliders = new WeakMap();

function build(root) {
  const holder = root.appendChild(document.createElement("div"));
  holder.className = "stops";
  holder.innerHTML = '<label><span></span><input type="range" min="0"></label><small aria-hidden="true"><i></i><i></i></small>';
  return { holder, range: holder.querySelector("input"), sent: 0, isMoving: false };
}

export default function ({ parentElement, data, setTriggerValue }) {
  if (!sliders.has(parentElement)) sliders.set(parentElement, build(parentElement));
  const slider = sliders.get(parentElement), { holder, range } = slider;

  // An answer to an earlier move must not pull the thumb back.
  if (!slider.isMoving && data.received >= slider.sent) {
    slider.data = data;
    range.max = data.stops.length - 1;
    range.value = data.place;
    holder.querySelector("span").textContent = data.label;
    holder.querySelectorAll("i").forEach((end, last) => (end.textContent = data.stops.at(-last).spoken));
    range.setAttribute("aria-valuetext", data.stops[data.place].spoken);
  }
  const stop = () => slider.data.stops[range.value];

  range.oninput = () => {
    slider.isMoving = true;
    clearTimeout(slider.timer);
    range.setAttribute("aria-valuetext", stop().spoken);
    const box = document.querySelector(`.st-key-slider-${data.name} input[type=text]`);
    if (box) box.value = stop().typed;
    document.dispatchEvent(new CustomEvent(`slide-${data.name}`, { detail: stop().value }));
  };
  const rest = () => {
    if (!slider.isMoving) return;
    slider.isMoving = false;
    slider.sent = Date.now();
    setTriggerValue("rest", { value: stop().value, sent: slider.sent });
  };
  // A drag that ends where it began fires no change event.
  range.onpointerup = range.onpointercancel = range.onblur = () => setTimeout(rest);
  range.onchange = () => {
    clearTimeout(slider.timer);
    slider.timer = setTimeout(rest, PAUSE_FOR_KEYS);
  };
  return () => clearTimeout(slider.timer);
}
