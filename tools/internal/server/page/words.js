// The translation's words, and what is shown of the one that is pointed at.

import { byId, element, isolated } from "./dom.js";
import { textOf } from "./sentences.js";

function ruleOf(node) {
  if (!node.rule) {
    return ["None: the model has no way to translate this sentence, so it was copied."];
  }
  const [label, source, target] = node.rule.split(/ \|\|\| ?/);
  const origins = new Map([["", "copied as it is"], ["glossary", "a fixed term"], ["memory", "from a stored pair"]]);
  const origin = origins.get(node.table) ?? `from ${node.table}`;
  return [`${label} `, isolated(source), " → ", isolated(target ?? ""), " ", element("span", { className: "note" }, `(${origin})`)];
}

function showFacts(sentence, word, onTerm) {
  const source = sentence.source.flatMap((token, i) => [
    i > 0 ? token.space : "",
    word.links.includes(i) ? element("mark", {}, token.text) : token.text,
  ]);
  byId("word-source").replaceChildren(...source);
  byId("word-rule").replaceChildren(...ruleOf(word.node));
  if (word.links.length > 0) {
    const phrase = textOf(sentence.source.slice(Math.min(...word.links), Math.max(...word.links) + 1));
    const fix = element("button", { className: "quiet", onclick: () => onTerm(phrase) }, "Make a term");
    byId("word-rule").append(" ", fix);
  }
  byId("word-facts").hidden = false;
  byId("word-hint").hidden = true;
}

// placeAfter returns the word that a key moves to. The arrows follow the text's direction.
function placeAfter(key, place, spans) {
  const forward = byId("target").matches(":dir(rtl)") ? -1 : 1;
  const places = { ArrowRight: place + forward, ArrowLeft: place - forward, Home: 0, End: spans.length - 1 };
  return spans[places[key]];
}

// showWords draws the sentences between their margins. They take one stop of the Tab key together. onChoose is
// called with a sentence's number when one of its words is chosen, and onTerm with a
// phrase that is to become a term.
export function showWords(sentences, margins, onChoose, onTerm) {
  const content = document.createDocumentFragment();
  const spans = [];
  for (const [number, sentence] of sentences.entries()) {
    for (const word of sentence.words) {
      const place = spans.length;
      const span = element("span", { tabIndex: place === 0 ? 0 : -1 }, word.text);
      span.onpointerenter = () => {
        byId("target").querySelector("[aria-current]")?.removeAttribute("aria-current");
        span.setAttribute("aria-current", "true");
        showFacts(sentence, word, onTerm);
      };
      span.onfocus = () => {
        byId("target").querySelector("[tabindex='0']").tabIndex = -1;
        span.tabIndex = 0;
        span.onpointerenter();
        onChoose(number);
      };
      span.onkeydown = (event) => {
        const next = placeAfter(event.key, place, spans);
        if (next) {
          event.preventDefault();
          next.focus();
        }
      };
      spans.push(span);
      content.append(word.space, span);
    }
  }
  byId("target").replaceChildren(margins.before, content, margins.after);
  // The pointer crosses other words on its way from a chosen one to the button below.
  byId("target").onpointerleave = () => spans.find((span) => span === document.activeElement)?.onpointerenter();
  byId("word-facts").hidden = true;
  byId("word-hint").hidden = false;
}
