// All that the user has chosen for the take, with undo and redo.
//
// `values` is one flat object, and holds only what is off its default. Its keys are the controls'
// names: "amount", "weight-dynamics.bass", "track-2-part", "like". Some of them belong to the song.

const MOST_STEPS = 200;

export const filtered = (values, wanted) => Object.fromEntries(Object.entries(values).filter(([name, value]) => wanted(name, value)));

export const differing = (one, other) => Object.keys({ ...one, ...other }).filter((name) => one[name] !== other[name]);

/** `values` with `changes`, in which undefined stands for the default. */
export const changed = (values, changes) => filtered({ ...values, ...changes }, (_, value) => value !== undefined);

export class Choices {
  values = {};
  #song = null;
  #histories = new Map(); // of the songs that are not open
  #past = [];
  #future = [];

  /** `onChange` takes the names of what the user has changed. */
  constructor(onChange) {
    this.onChange = onChange;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** A change that `continues` the last one, as in a drag, is undone with it. */
  replace(values, { continues = false } = {}) {
    if (!differing(this.values, values).length) return;
    if (!continues || !this.canUndo) this.#past = [...this.#past, this.values].slice(-MOST_STEPS);
    this.#future = [];
    this.#become(values);
  }

  change(changes, options) {
    this.replace(changed(this.values, changes), options);
  }

  undo() {
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.#step(this.#future, this.#past);
  }

  /** Each song has its own history, in which the take that it was left on is one step back. */
  open(song, values) {
    this.#histories.set(this.#song, [...this.#past, this.values]);
    this.#past = this.#histories.get(song) ?? [];
    if (this.canUndo && !differing(this.#past.at(-1), values).length) this.#past.pop();
    [this.#song, this.values, this.#future] = [song, values, []];
  }

  /** Drop the open song's history, or with `all` every song's. */
  forget(all) {
    if (all) this.#histories.clear();
    this.#histories.delete(this.#song);
    this.#song = null;
  }

  #step(from, to) {
    if (!from.length) return;
    to.push(this.values);
    this.#become(from.pop());
  }

  #become(values) {
    const names = differing(this.values, values);
    this.values = values;
    this.onChange(names);
  }
}
