// Draws each element that carries a Plotly figure in `data-figure`.
"use strict";

const PLOT_OPTIONS = { responsive: true, displayModeBar: false, doubleClick: "autosize" };
const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const touchScreen = matchMedia("(pointer: coarse)");

// Figures name their colours as "var(--name)", so that they follow the style sheet.
function readFigure(element) {
  const style = getComputedStyle(element);
  return JSON.parse(element.dataset.figure, (key, value) => {
    const variable = /color$|^family$/.test(key) && /^var\((--[\w-]+)\)$/.exec(value);
    return variable ? style.getPropertyValue(variable[1]).trim() : value;
  });
}

async function drawCharts() {
  for (const element of document.querySelectorAll("[data-figure]")) {
    const { data, layout } = readFigure(element);
    if (touchScreen.matches) layout.dragmode = false; // a finger on a chart must still scroll
    await Plotly.react(element, data, layout, PLOT_OPTIONS);
    await new Promise(setTimeout); // a long report stays readable while the rest is drawn
  }
}

darkScheme.addEventListener("change", drawCharts);
addEventListener("DOMContentLoaded", drawCharts);
