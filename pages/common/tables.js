// Sorting is the server's, which has every row. This passes on a click on a heading, and gives the focus back.

let clicked = null;

export default function ({ parentElement, setTriggerValue }) {
  const holder = parentElement.closest('[class*="st-key-table-"]');
  const headings = () => [...holder.querySelectorAll("th button")];
  holder.onclick = ({ target }) => {
    const column = headings().indexOf(target.closest("th button"));
    if (column < 0) return;
    clicked = { holder, column };
    setTriggerValue("sort", { column });
  };
  if (clicked?.holder === holder) {
    const { column } = clicked;
    requestAnimationFrame(() => headings()[column]?.focus({ preventScroll: true }));
    clicked = null;
  }
}
