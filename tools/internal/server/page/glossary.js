// The reader's terms. They stay in the tab, and go to the server with each request.

import { byId, element, isolated } from "./dom.js";

// A browser may forbid storage. The terms then last until the page is left.
function loadTerms(storageKey) {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(storageKey)));
  } catch {
    return new Map();
  }
}

function saveTerms(storageKey, terms) {
  try {
    sessionStorage.setItem(storageKey, JSON.stringify([...terms]));
  } catch {
    // See loadTerms.
  }
}

export class Glossary {
  #storageKey = "";
  #terms = new Map();
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    this.#show();
    byId("add-term").onsubmit = (event) => {
      event.preventDefault();
      this.#terms.set(byId("term-source").value.trim(), byId("term-target").value.trim());
      event.target.reset();
      this.#changed();
    };
  }

  // open shows the terms for a pair of languages, which is undefined for a model that has no codes.
  open(languages) {
    this.#storageKey = ["cairn-terms", ...(languages ?? [])].join(" ");
    this.#terms = loadTerms(this.#storageKey);
    this.#show();
  }

  pairs() {
    return [...this.#terms];
  }

  // begin fills in a phrase, and asks for its translation.
  begin(phrase) {
    byId("glossary-part").open = true;
    byId("term-source").value = phrase;
    byId("term-target").focus();
  }

  #changed() {
    saveTerms(this.#storageKey, this.#terms);
    this.#show();
    byId("term-source").focus();
    this.#onChange();
  }

  #show() {
    const items = this.pairs().map(([source, target]) => {
      const remove = element("button", { className: "quiet", ariaLabel: `Remove ${source}` }, "Remove");
      remove.onclick = () => {
        this.#terms.delete(source);
        this.#changed();
      };
      return element("li", {}, isolated(source), " → ", isolated(target), " ", remove);
    });
    byId("terms").replaceChildren(...items);
    byId("term-count").textContent = items.length > 0 ? `(${items.length})` : "";
  }
}
