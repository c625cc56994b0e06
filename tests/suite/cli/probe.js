// Uses a report as a reader would, and replaces the page with what it saw, as JSON.

/** @type {(selector: string) => HTMLElement[]} */
const all = (selector) => [...document.querySelectorAll(selector)];

/** @type {(element: HTMLElement) => boolean} */
const isShown = (element) => element.getBoundingClientRect().width > 0;

/** @type {(label: HTMLElement) => string[]} */
const panelsAfterClick = (label) => {
  label.click();
  return [...label.parentElement.querySelectorAll(":scope > label + *")].filter(isShown).map((panel) => panel.textContent);
};

document.body.textContent = JSON.stringify({
  input: all("#result figure:first-child code").map((line) => line.textContent + "\n").join(""),
  result: all("#result figure:last-child code").map((line) => line.textContent + "\n").join(""),
  keywords: all("#result .keyword").length,
  steps: all("#passes label").map((label) => ({ name: label.textContent, panels: panelsAfterClick(label) })),
  changes: all("#passes .added").length,
  remarkLinks: all("#remarks a").length,
  brokenLinks: all("a").filter((link) => !document.getElementById(link.hash.slice(1))).length,
  bars: all(".bar .steps").map((bar) => bar.getBoundingClientRect().width),
  facts: document.getElementById("facts").textContent,
  graphNodes: all(".graph rect").filter(isShown).length,
  foreign: all("script, img, iframe, link, [src]").length - 1,
  overflows: document.documentElement.scrollWidth > window.innerWidth,
  background: getComputedStyle(document.body).backgroundColor,
});
