// Set up once a tab, and then serves the Present button and the presentation.
if (!window.scorelabPresents) {
  const style = document.head.appendChild(document.createElement("style"));
  const count = () => document.querySelectorAll("[class*=st-key-slide-]").length;
  let shown = 0;
  // A screen's shape and typeface are not known beforehand, so the type shrinks until all is in sight.
  const fit = (slide) => {
    const floor = () => 0.97 * slide.getBoundingClientRect().bottom;
    const spills = () => [...slide.querySelectorAll(".sl-finding, .sl-table, .sl-caption, .sl-cover")]
      .some((each) => each.getBoundingClientRect().bottom > floor() || each.scrollWidth > each.parentElement.clientWidth + 2);
    for (let scale = 1; slide && scale > 0.4; scale -= 0.05) {
      slide.style.setProperty("--fit", scale);
      if (!spills()) break;
    }
  };
  const show = (slide) => {
    shown = Math.max(0, Math.min(slide, count() - 1));
    const hidden = shown ? ".st-key-slide-0 { visibility: hidden !important; }" : "";
    style.textContent = `${hidden} .st-key-slide-${shown} { visibility: visible !important; z-index: 1000002; }`;
    fit(document.querySelector(`.st-key-slide-${shown}`));
  };
  const leave = () => {
    document.querySelector(".st-key-leave a")?.click();
    if (document.fullscreenElement) document.exitFullscreen();
  };
  const steps = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -999, End: 999 };
  document.addEventListener("keydown", (event) => {
    if (!count() || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") leave();
    if (Object.hasOwn(steps, event.key)) {
      event.preventDefault();
      show(shown + steps[event.key]);
    }
  }, true);
  document.addEventListener("click", (event) => {
    if (event.isTrusted && event.target.closest?.("[class*=st-key-slide-]")) show(shown + 1);
    if (!event.target.closest?.(".st-key-present button")) return;
    show(0);
    document.documentElement.requestFullscreen?.().catch(() => {});
  }, true);
  window.scorelabPresents = () => count() && show(shown);
  addEventListener("resize", window.scorelabPresents);
  // In full screen the browser keeps Esc to itself.
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement && count()) leave();
  });
}
// The cover is in sight before any step is taken.
window.scorelabPresents();
