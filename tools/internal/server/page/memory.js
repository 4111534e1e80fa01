// The nearest pair of the translation memory, and the form that teaches the server a correction.

import { learn } from "./api.js";
import { byId } from "./dom.js";

// showNearest takes a result's nearest pair, if it has one.
export function showNearest(pair) {
  byId("nearest").hidden = !pair;
  if (pair) {
    byId("nearest-kind").textContent = `${Math.floor(100 * pair.similarity)}% alike; ${pair.learned ? "learned" : "from the corpus"}`;
    byId("nearest-source").textContent = pair.source;
    byId("nearest-target").textContent = pair.target;
  }
}

export class Correction {
  #original = null; // what the form's text is a translation of

  // original returns the text that the shown translation is of, and its model's languages. onSaved is called once the server has learned.
  constructor(original, onSaved) {
    byId("edit").onclick = () => {
      this.#original = original();
      byId("corrected").value = byId("target").textContent;
      this.#show(true);
      byId("corrected").focus();
    };
    byId("cancel").onclick = () => {
      this.#show(false);
      byId("edit").focus();
    };
    byId("correction").onsubmit = async (event) => {
      event.preventDefault();
      try {
        await learn(this.#original.languages, { source: this.#original.text, target: byId("corrected").value, raw: true });
      } catch (error) {
        byId("problem").textContent = error.message; // and the form keeps its text
        return;
      }
      this.#show(false);
      await onSaved();
      byId("edit").focus();
    };
  }

  #show(isEditing) {
    byId("correction").hidden = !isEditing;
    byId("edit-row").hidden = isEditing;
  }

  // offer shows or hides the button. A form that is open stays open, so that no typing is lost.
  offer(isPossible) {
    byId("edit-row").hidden = !isPossible || !byId("correction").hidden;
  }
}
