// Streamlit makes every change of the address a step in the history, so Back would undo a slider notch by notch,
// or land on an address that the page rewrites at once. Within a page, only another lesson or example is a step.
if (!window.riskcoreHistory) {
  window.riskcoreHistory = true;
  const push = history.pushState.bind(history);
  const view = (address) => address.searchParams.get("lesson") ?? address.searchParams.get("example");
  let pending;
  history.pushState = (state, unused, target) => {
    const [from, to] = [new URL(location.href), new URL(target ?? "", location.href)];
    const isStep = from.pathname !== to.pathname || (view(from) && view(to) && view(from) !== view(to));
    // When the server switches page, Streamlit first empties the old page's address, then gives it the new page's
    // query. Back should find the old portfolio there, so another one waits until any new page has its own address.
    const isReplaced = (name) => from.searchParams.has(name) && from.searchParams.get(name) !== to.searchParams.get(name);
    clearTimeout(pending);
    if (from.pathname !== to.pathname) dispatchEvent(new Event("riskcore-page"));
    if (!isStep && ["portfolio", "sample", "draft"].some(isReplaced)) {
      if (to.search) pending = setTimeout(() => history.replaceState(history.state, "", to.search), 250);
      return;
    }
    return isStep ? push(state, unused, target) : history.replaceState(state, unused, target);
  };
}
