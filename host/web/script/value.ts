/** Values that the parts share, and those that are kept across a reload. */

import type { Choice } from "./messages.ts";

const PREFIX = "lcdbridge.";

export class Value<T> {
  #value: T;
  readonly #watchers: ((value: T) => void)[] = [];

  constructor(value: T) {
    this.#value = value;
  }

  get(): T {
    return this.#value;
  }

  set(value: T) {
    if (value === this.#value) return;
    this.#value = value;
    for (const watcher of this.#watchers) watcher(value);
  }

  /** Calls `watcher` at each change. */
  watch(watcher: (value: T) => void) {
    this.#watchers.push(watcher);
  }

  /** Calls `watcher` now, and at each change. */
  follow(watcher: (value: T) => void) {
    this.watch(watcher);
    watcher(this.#value);
  }
}

/** Whether the browser has refused to keep something. */
export const isForgetful = new Value(false);

/** Whether a value has a model's shape. A model with no fields stands for any record of texts. */
function isLike(value: unknown, model: unknown): boolean {
  if (Array.isArray(model)) {
    return Array.isArray(value) && value.every((item) => isLike(item, model[0]));
  }
  if (typeof model !== "object" || model === null) return typeof value === typeof model;
  if (typeof value !== "object" || value === null) return false;
  const fields = Object.entries(model);
  if (fields.length === 0) return Object.values(value).every((item) => typeof item === "string");
  return fields.every(([name, field]) => isLike(Reflect.get(value, name), field));
}

function parse<T>(json: string | null, model: T, isValid: (value: T) => boolean): T | undefined {
  try {
    const found = JSON.parse(json ?? "null");
    return isLike(found, model) && isValid(found) ? found : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a change that another tab has kept is being taken over. It must not be written back. */
let isFollowing = false;

/** A value that the browser keeps. It starts as `first` unless a valid one was kept. */
export function kept<T>(name: string, first: T, isValid = (_: T) => true): Value<T> {
  const value = new Value(first);
  try {
    value.set(parse(localStorage.getItem(PREFIX + name), first, isValid) ?? first);
  } catch {
    // A browser that keeps nothing is reported at the first change.
  }
  value.watch((changed) => {
    try {
      if (!isFollowing) localStorage.setItem(PREFIX + name, JSON.stringify(changed));
    } catch {
      isForgetful.set(true);
    }
  });
  return value;
}

/** The same for the user's work, in which all tabs follow each other, so that none undoes another's. */
export function keptWork<T>(name: string, first: T, isValid = (_: T) => true): Value<T> {
  const value = kept(name, first, isValid);
  addEventListener("storage", ({ key, newValue }) => {
    if (key !== PREFIX + name) return;
    isFollowing = true;
    value.set(parse(newValue, first, isValid) ?? value.get());
    isFollowing = false;
  });
  return value;
}

/** One of a menu's values, which starts as the first unless another is named. */
export function keptChoice(name: string, choices: Choice[], first?: string): Value<string> {
  const isListed = (value: string) => choices.some((choice) => choice.value === value);
  return kept(name, first ?? choices[0]?.value ?? "", isListed);
}
