// One sentence's alternatives, and the score and picture of the chosen one.

import { byId, element, isolated } from "./dom.js";

const parts = ["alternatives-part", "score-part", "picture-part"].map(byId);

export function analysisIsOpen() {
  return parts.some((part) => part.open);
}

export function onAnalysisToggle(listener) {
  for (const part of parts) {
    part.addEventListener("toggle", listener);
  }
}

function number(value) {
  const rounded = Number(value.toFixed(3)); // so that nothing is shown as -0.000
  return rounded.toFixed(3).replace("-", "−");
}

function featureRows(translation) {
  return translation.features.flatMap((feature, i) =>
    feature.values.map((value, k) => {
      const name = feature.values.length > 1 ? `${feature.name} (${k + 1})` : feature.name;
      const weight = translation.weights[i].values[k];
      const cells = [value, weight, value * weight].map((v) => element("td", {}, number(v)));
      return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
    }));
}

function showChosen(translation) {
  byId("features").replaceChildren(...featureRows(translation));
  byId("score").textContent = number(translation.score);
  const src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(translation.svg)}`;
  byId("picture").replaceChildren(element("img", { src, alt: `The rules that derive “${translation.text}”, as a tree` }));
}

// showAnalysis lists the translations, and calls onChoose with one that the reader picks.
export function showAnalysis(translations, chosenText, onChoose) {
  const chosen = translations.find((t) => t.text === chosenText) ?? translations[0];
  const choices = translations.map((translation) => {
    const radio = element("input", { type: "radio", name: "alternative", checked: translation === chosen });
    radio.onchange = () => {
      showChosen(translation);
      onChoose(translation);
    };
    return element("label", {}, radio, isolated(translation.text), element("span", { className: "note" }, number(translation.score)));
  });
  byId("alternatives").replaceChildren(...choices);
  showChosen(chosen);
}

export function clearAnalysis() {
  for (const id of ["alternatives", "features", "score", "picture"]) {
    byId(id).replaceChildren();
  }
}
