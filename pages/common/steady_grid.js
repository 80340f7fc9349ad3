// An edit can add a line above the grid that is being typed in, such as a file's summary. The page then scrolls
// by as much, so that the grid stays under the cursor.
if (!window.riskcoreSteadyGrid) {
  window.riskcoreSteadyGrid = true;
  let grid = null;
  let main = null;
  // Where the grid belongs in the window; and its place in the page, and the page's scroll, as last seen.
  let top = 0;
  let seen = {};
  const page = () => main.querySelector("[data-testid=stMainBlockContainer]");
  const look = () => ({ place: grid.getBoundingClientRect().top + main.scrollTop, scroll: main.scrollTop });
  const measure = () => {
    top = grid.getBoundingClientRect().top;
    seen = look();
  };
  const steady = () => {
    if (main && !main.querySelector("[data-testid=stDataFrame]")) page().style.minHeight = "";
    if (!grid?.isConnected) return;
    const now = look();
    // Only a scroll with the page unchanged is the visitor's. Others are ours, or the browser's answer to a change.
    if (Math.abs(now.place - seen.place) < 1 && now.scroll !== seen.scroll) return measure();
    main.scrollTop += grid.getBoundingClientRect().top - top;
    seen = look();
  };
  const observer = new ResizeObserver(steady);
  const follow = ({ target }) => {
    // A cell's editor is drawn outside its grid.
    if (target.closest("#portal")) return;
    const next = target.closest("[data-testid=stMain] [data-testid=stDataFrame]");
    if (next === grid) return;
    grid = next;
    observer.disconnect();
    if (!grid) return;
    main = grid.closest("[data-testid=stMain]");
    // Near its end, a page that shrinks for a moment would be scrolled back, which looks like the visitor's doing.
    page().style.minHeight = `${main.scrollTop + 1.5 * main.clientHeight}px`;
    measure();
    // The page keeps its height where what is above grows by as much as what is below shrinks.
    for (let part = grid; part !== main; part = part.parentElement) {
      for (let one = part; one; one = one.previousElementSibling) observer.observe(one);
    }
  };
  document.addEventListener("pointerdown", follow, true);
  document.addEventListener("focusin", follow, true);
  document.addEventListener("scroll", steady, true);
  const leave = () => {
    if (!main?.isConnected) return;
    observer.disconnect();
    page().style.minHeight = "";
    main.scrollTop = 0;
    grid = main = null;
  };
  addEventListener("riskcore-page", leave);
  addEventListener("popstate", leave);
}
