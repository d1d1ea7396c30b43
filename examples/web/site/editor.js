// @ts-check
// The recipe's text box.

import { afterPause } from "./pause.js";

const PAUSE_MILLISECONDS = 400;

export class Editor {
  /** The text that was last put in whole. */
  #given = "";
  #isTypedIn = false;

  /** @param {HTMLTextAreaElement} box @param {() => unknown} edited Called when typing pauses. */
  constructor(box, edited) {
    this.box = box;
    const pendingEdit = afterPause(PAUSE_MILLISECONDS, edited);
    box.oninput = () => {
      this.#isTypedIn = true;
      pendingEdit.restart();
    };
    // A browser keeps the steps of the text before, and would apply them to this one.
    box.onbeforeinput = (event) => {
      const isStale = { historyUndo: box.value === this.#given, historyRedo: !this.#isTypedIn }[event.inputType];
      if (isStale) event.preventDefault();
    };
  }

  /** @returns {string} */
  get text() {
    return this.box.value;
  }

  /** @param {string} text */
  set text(text) {
    if (text === this.box.value) return;
    this.box.value = this.#given = text;
    this.#isTypedIn = false;
  }

  /** @param {number} number From 1. @returns {void} */
  selectLine(number) {
    const lines = this.box.value.split("\n");
    if (lines[number - 1] === undefined) return;
    const end = lines.slice(0, number).join("\n").length;
    this.box.focus();
    this.box.setSelectionRange(end - lines[number - 1].length, end);
    this.box.scrollTop = (this.box.scrollHeight * number) / lines.length - this.box.clientHeight / 2;
  }
}
