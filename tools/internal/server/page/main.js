// The page translates the whole text once. It asks again for one sentence's alternatives,
// features and picture, and only while one of those parts is open.

import { analysisIsOpen, clearAnalysis, onAnalysisToggle, showAnalysis } from "./analysis.js";
import { describeModels, translate } from "./api.js";
import { byId } from "./dom.js";
import { Glossary } from "./glossary.js";
import { Correction, showNearest } from "./memory.js";
import { marginsOf, sentencesOf, textOf } from "./sentences.js";
import { showWords } from "./words.js";

const typingPause = 400; // milliseconds
const alternativeCount = 5;

const glossary = new Glossary(translateAll);
const correction = new Correction(() => ({ text: state.typed, languages: state.model.languages }), async () => {
  await translateAll();
  byId("status").textContent = "Saved.";
});
const state = {
  model: null,
  typed: "", // what the sentences are a translation of
  sentences: [],
  margins: null,
  chosen: 0, // the sentence that the analysis is to be of
  analysed: null, // the one that it is of
  timer: 0,
  pending: new AbortController(),
};

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function pairName(languages) {
  const nameOf = (code) => {
    try {
      return new Intl.DisplayNames("en", { type: "language" }).of(code);
    } catch {
      return code; // which is not a standard code
    }
  };
  return languages.map(nameOf).join(" → ");
}

async function loadModels() {
  const models = await describeModels();
  if (state.model) {
    return; // another call was quicker
  }
  if (models.length > 1) {
    byId("languages").replaceChildren(...models.map((model) => new Option(pairName(model.languages))));
    byId("languages-row").hidden = false;
    byId("languages").onchange = (event) => {
      useModel(models[event.target.selectedIndex]);
      translateAll();
    };
  }
  useModel(models[0]);
}

function useModel(model) {
  const lms = model.lm_orders.map((order) => `a ${order}-gram language model`).join(" and ") || "no language model";
  byId("model").textContent = `${model.name}: ${counted(model.rules, "rule")} in ${model.dialect} format, ${counted(model.labels, "label")}, ${lms}`;
  const isPlain = model.input === "text" && !model.forced;
  const what = model.input + (model.forced ? " ||| target" : "");
  byId("source-label").textContent = isPlain ? "Text" : `Input (${what})`;
  byId("source").placeholder = isPlain ? "Type or paste text" : `Paste one ${what}`;
  glossary.open(model.languages);
  state.model = model;
}

// ask translates a text, in place of any request under way. It returns null if it fails or is overtaken.
async function ask(text, options) {
  state.pending.abort();
  state.pending = new AbortController();
  const { signal } = state.pending;
  try {
    if (!state.model) {
      await loadModels();
    }
    const result = await translate(state.model.languages, { text, raw: state.model.input === "text", format: "text", glossary: glossary.pairs(), ...options }, signal);
    byId("problem").textContent = "";
    return signal.aborted ? null : result;
  } catch (error) {
    if (!signal.aborted) {
      byId("problem").textContent = error.message;
    }
    return null;
  }
}

function drawWords() {
  showWords(state.sentences, state.margins, choose, (phrase) => glossary.begin(phrase));
}

function setBusy(busy) {
  byId("target").ariaBusy = String(busy);
  byId("status").textContent = busy ? "Translating…" : "";
}

async function translateAll() {
  clearTimeout(state.timer);
  const typed = byId("source").value;
  setBusy(true);
  const asking = ask(typed, {});
  const { signal } = state.pending;
  const result = await asking;
  if (signal.aborted) {
    return;
  }
  setBusy(false);
  state.typed = typed;
  state.sentences = result?.source.length ? sentencesOf(typed, result, result.translations[0]) : [];
  state.margins = marginsOf(result?.translations[0] ?? {});
  state.analysed = null;
  drawWords();
  clearAnalysis();
  byId("analysis").hidden = state.sentences.length === 0;
  showNearest(result?.nearest);
  correction.offer(state.sentences.length > 0 && state.model.learns && state.model.input === "text" && !state.model.forced);
  const noParse = result?.no_parse ? ["The model has no way to translate some of this, so it was copied."] : [];
  byId("status").textContent = [...noParse, ...(result?.warnings ?? [])].join(" ");
  choose(state.chosen < state.sentences.length ? state.chosen : 0);
}

function choose(number) {
  const count = state.sentences.length;
  state.chosen = number;
  byId("scope").textContent = count > 1 ? `Below is sentence ${number + 1} of ${count}. For another, choose one of its words.` : "";
  analyse();
}

async function analyse() {
  const number = state.chosen;
  const sentence = state.sentences[number];
  if (!sentence || !analysisIsOpen() || state.analysed === number || byId("target").ariaBusy === "true") {
    return;
  }
  state.analysed = number;
  clearAnalysis();
  const text = state.sentences.length > 1 ? textOf(sentence.source) : state.typed;
  const result = await ask(text, { nbest: alternativeCount, distinct: true, explain: true });
  if (!result) {
    state.analysed = state.analysed === number ? null : state.analysed;
    return;
  }
  showAnalysis(result.translations, textOf(sentence.words), (translation) => {
    const [other] = sentencesOf(text, result, translation);
    if (other.words.length > 0) {
      other.words[0].space = sentence.words[0]?.space ?? " ";
    }
    state.sentences[number] = other;
    drawWords();
  });
}

byId("ask").onsubmit = (event) => {
  event.preventDefault();
  translateAll();
};
byId("source").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    byId("ask").requestSubmit();
  }
};
byId("source").oninput = () => {
  clearTimeout(state.timer);
  // Half a tree or lattice is only an error, so those wait for the button.
  if (state.model?.input === "text" && !state.model.forced) {
    state.timer = setTimeout(translateAll, typingPause);
  }
};
onAnalysisToggle(analyse);
loadModels().catch((error) => {
  byId("problem").textContent = error.message;
});
