// LiveAPI, as one device sees it. Misuse goes to `host.fault`, where no script can catch it.
"use strict";

const assert = require("node:assert/strict");

const MISSING_IDS = [0, "0", "id 0"];
const MOST_CHARACTERS = 32767;
const FAILED = 1; // all that a failed `get` or `call` answers

function apiClass(live, host) {
  const thisDevice = live.device();
  const named = { this_device: () => thisDevice, "live_set view detail_clip": () => live.detailClip };
  const find = (test) => [...live.objects].find(test);
  const atPath = (path) => (named[path] ? named[path]() : find((object) => object.path === path));
  let misses = 0;

  function checked(action) {
    try {
      assert.ok(host.mayUseLive, "LiveAPI was used too early, or on the scheduler thread");
      assert.ok(!live.notifying, "LiveAPI was used inside a notification");
      return action();
    } catch (fault) {
      host.fault(fault);
      throw fault;
    }
  }

  return class LiveAPI {
    #target;
    #observer;
    #listening = false;

    constructor(callback, path) {
      live.apiObjects += 1;
      this.#observer = { callback: (change) => host.closed || callback(change) };
      this.#aim(() => atPath(path) ?? find((object) => path === `id ${object.id}`), true);
    }

    // A path leaves a listener in Live. Only clearing the path takes it away.
    #aim(choose, byPath) {
      this.#target = checked(choose);
      live.listeners += +byPath;
      this.#listening ||= byPath;
    }

    get #object() {
      return live.objects.has(this.#target) ? this.#target : undefined;
    }

    get id() {
      return this.#target ? String(this.#target.id) : MISSING_IDS[misses++ % 3];
    }

    // Only a bare number works, and an unknown one leaves the target as it was.
    set id(id) {
      const choose = () => find((object) => object.id === id) ?? this.#target;
      this.#aim(() => (typeof id === "number" ? choose() : undefined), false);
    }

    get unquotedpath() {
      return this.#object?.path ?? "";
    }

    set path(path) {
      this.#aim(() => (path ? atPath(path) : undefined), Boolean(path));
      if (!path) {
        live.listeners -= +this.#listening;
        this.#listening = false;
      }
    }

    goto(path) {
      this.#aim(() => atPath(path), true);
    }

    set property(name) {
      live.observers.delete(this.#observer);
      if (!name) return;
      const offered = { detail_clip: this.#object === live.view, notes: this.#object?.properties.is_midi_clip };
      checked(() => assert.ok(offered[name], `${this.unquotedpath} has no ${name} to observe`));
      live.observers.add(Object.assign(this.#observer, { object: this.#object, name }));
      live.notify(this.#observer);
    }

    get(name) {
      return checked(() => {
        assert.ok(this.#object, "the id is stale");
        assert.ok(name in this.#object.properties, `${this.#object.path} has no ${name}`);
        const value = this.#object.properties[name];
        if (value === null) return FAILED;
        return host.list(Array.isArray(value) ? value.flatMap(({ id }) => ["id", id]) : [value]);
      });
    }

    call(name, ...values) {
      return checked(() => {
        const clip = this.#object;
        assert.ok(clip, "the id is stale");
        assert.ok(clip.properties.is_midi_clip, `${name} needs a MIDI clip`);
        if (clip.refusesNoteCalls) return FAILED;
        if (name.startsWith("get_")) {
          const notes = clip.calls[name](...values);
          clip.notesRead += notes.length;
          return notes.length > live.mostNotesARead ? FAILED : JSON.stringify({ notes });
        }
        const [argument] = values;
        if (typeof argument !== live.writesTake || live.isFrozen(clip)) return FAILED;
        if (typeof argument === "string") assert.ok(argument.length < MOST_CHARACTERS);
        const given = JSON.parse(typeof argument === "string" ? argument : JSON.stringify(argument));
        return given.notes.length > live.mostNotesAWrite ? FAILED : clip.calls[name](given);
      });
    }
  };
}

module.exports = { apiClass };
