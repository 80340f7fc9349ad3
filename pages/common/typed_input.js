// Three ways in which what is typed would be lost, and leave the old number or a part of the new one.
if (!window.riskcoreTypedInput) {
  window.riskcoreTypedInput = true;
  const GRID = "[data-testid=stDataFrame]";
  const CONTROL = "a[href], button, [role=tab], [role=menuitem]";
  const CLOSING = ["Enter", "Tab", "Escape"];
  // Waits are counted in frames, so they stretch on a busy computer. Streamlit sends an edit after 150 ms.
  const [EDITOR_FRAMES, SERVER_FRAMES, SENDING_MS] = [45, 900, 300];
  let grid = null;
  const editor = () => document.querySelector("#portal .gdg-clip-region");
  const isInEditor = () => editor()?.contains(document.activeElement);
  const isOnGrid = () => !editor() && grid?.contains(document.activeElement);
  const until = async (holds, frames) => {
    do await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    while (frames-- && !holds());
  };

  // 1. A grid ignores changes of its selection unless the mouse's last move was over it. That fails where the page
  // scrolled under the mouse, or the mouse was put aside. A click on the blank row then selects nothing, and Tab lands
  // on the first row, where typing replaces a position. So each click and key is preceded by a move over its corner.
  const wake = () => {
    const scroller = grid?.querySelector(".dvn-scroller");
    if (!scroller) return;
    const { left, top } = scroller.getBoundingClientRect();
    const corner = { bubbles: true, pointerType: "mouse", clientX: left + 8, clientY: top + 8 };
    // React goes by `type` to draw a press's changes at once, and a move's only after the click is over.
    scroller.dispatchEvent(Object.defineProperty(new PointerEvent("pointermove", corner), "type", { value: "keydown" }));
  };

  // 2. A cell's editor opens and closes some frames after the key that asks for it. Keys wait for that, in order.
  const queue = [];
  let isWaiting = false;
  // As in a spreadsheet, an arrow up or down ends the entry. Otherwise the next number would be joined to it.
  const leavesCell = (key) => /^Arrow(Up|Down)$/.test(key) && isInEditor() && document.activeElement.tagName === "TEXTAREA";
  const outcomeOf = (key) => {
    if (isInEditor()) return CLOSING.includes(key) ? isOnGrid : null;
    return key === "Enter" || key.length === 1 ? isInEditor : null;
  };
  const replay = ({ key, code, keyCode, shiftKey }) => {
    if (isInEditor() && key.length === 1) return document.execCommand("insertText", false, key);
    if (isInEditor() && key === "Backspace") return document.execCommand("delete");
    const same = { key, code, keyCode, shiftKey, bubbles: true, cancelable: true };
    document.activeElement.dispatchEvent(new KeyboardEvent("keydown", same));
  };
  const holdKeysUntil = async (outcome) => {
    if (isWaiting) return;
    isWaiting = true;
    await until(outcome, EDITOR_FRAMES);
    while (queue.length) {
      if (leavesCell(queue[0].key)) {
        // The editor takes this for a click outside it.
        document.body.dispatchEvent(new MouseEvent("contextmenu"));
        await until(isOnGrid, EDITOR_FRAMES);
      }
      const next = outcomeOf(queue[0].key);
      replay(queue.shift());
      await until(next ?? (() => true), EDITOR_FRAMES);
    }
    isWaiting = false;
  };
  const onKey = (event) => {
    if (!grid?.isConnected) return;
    wake();
    send();
    // The editor sets a timer for every key. One that is still due when Enter comes closes it without saving.
    if (isInEditor() && event.target.role !== "combobox" && !CLOSING.includes(event.key)) event.stopPropagation();
    if (!event.isTrusted || event.ctrlKey || event.metaKey || event.isComposing) return;
    if (leavesCell(event.key)) holdKeysUntil(() => true);
    if (isWaiting && /^(.|Enter|Tab|Escape|Backspace|Delete|Arrow.*)$/.test(event.key)) {
      event.preventDefault();
      event.stopImmediatePropagation();
      queue.push(event);
    } else if (outcomeOf(event.key)) holdKeysUntil(outcomeOf(event.key));
  };

  // 3. A page, a tab or a button would act without the last edit of a cell or a box, so a click on one waits until
  // the server has it.
  let box = null;
  let sending = null;
  let held = null;
  const send = () => {
    const isIdle = () => !isWaiting && document.querySelector("[data-testid=stApp]").dataset.testScriptState === "notRunning";
    const own = new Promise((done) => setTimeout(done, SENDING_MS)).then(() => until(isIdle, SERVER_FRAMES));
    sending = own;
    own.then(() => sending === own && (sending = null));
  };
  const onPress = (event) => {
    held = null;
    // A cell's editor is drawn outside its grid.
    if (event.target.closest("#portal")) return send();
    grid = event.target.closest(GRID);
    if (grid || editor() || box === document.activeElement) send();
    if (event.target !== box) box = null;
    wake();
    if (grid && event.target.closest(".dvn-scroller")) holdKeysUntil(() => isOnGrid() || isInEditor());
    if (!grid && sending && !event.ctrlKey && !event.metaKey) held = event.target.closest(CONTROL);
  };
  const holdBack = async (event) => {
    if (!held?.contains(event.target)) return;
    event.stopPropagation();
    if (event.type !== "click") return;
    event.preventDefault();
    const control = held;
    held = null;
    while (sending) await sending;
    control.click();
  };

  const onFocus = ({ target }) => target.closest("#portal") || (grid = target.closest(GRID));
  const onInput = ({ target }) => target.matches("[data-testid=stTextInput] input:not([data-testid=stForm] *)") && (box = target);
  document.addEventListener("focusin", onFocus, true);
  document.addEventListener("input", onInput, true);
  document.addEventListener("keydown", onKey, true);
  document.addEventListener("pointerdown", onPress, true);
  for (const type of ["pointerdown", "mousedown", "pointerup", "mouseup", "click"]) {
    document.addEventListener(type, holdBack, true);
  }
}
