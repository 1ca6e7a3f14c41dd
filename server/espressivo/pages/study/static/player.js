// One audio element, behind a play button, a position slider and a clock.

const minutes = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

export class Player {
  #audio = document.createElement("audio");
  #loads = 0;
  #button;
  #fetch; // gives a promise of the sound
  #failed = false;

  /** `onSound` is called whenever the sound starts, and `onError` with an Error if it cannot. */
  constructor(button, position, clock, { onSound, onError }) {
    const audio = this.#audio;
    [this.#button, this.onError] = [button, onError];
    audio.addEventListener("playing", onSound);
    audio.addEventListener("error", () => this.#fail(new Error("the browser cannot read the sound")));
    const show = () => {
      const length = audio.duration || 0;
      button.textContent = this.#failed ? "Try again" : audio.ended ? "Replay" : audio.paused ? "Play" : "Pause";
      position.max = length;
      position.value = audio.currentTime;
      clock.textContent = `${minutes(audio.currentTime)} / ${minutes(length)}`;
    };
    for (const event of ["emptied", "durationchange", "timeupdate", "play", "pause", "ended"]) {
      audio.addEventListener(event, show);
    }
    button.after(audio);
    button.addEventListener("click", () => this.toggle());
    position.addEventListener("input", () => (audio.currentTime = position.valueAsNumber));
    show();
  }

  /** Stop at once, and play the blob when it arrives, unless another was asked for meanwhile. */
  async load(fetchBlob) {
    const turn = this.stop();
    this.#fetch = fetchBlob;
    const blob = await fetchBlob().catch((error) => turn === this.#loads && this.#fail(error));
    if (turn !== this.#loads || !blob) return;
    this.#audio.src = URL.createObjectURL(blob);
    this.toggle();
  }

  stop() {
    this.#failed = false;
    this.#button.textContent = "Play";
    URL.revokeObjectURL(this.#audio.src);
    this.#audio.removeAttribute("src");
    this.#audio.load();
    return ++this.#loads;
  }

  toggle() {
    if (this.#failed) return this.load(this.#fetch);
    if (!this.#audio.src) return;
    if (!this.#audio.paused) this.#audio.pause();
    else this.#audio.play().catch(() => {}); // after a reload, browsers wait for a click on Play
  }

  #fail(error) {
    this.#failed = true;
    this.#button.textContent = "Try again";
    this.onError(error);
  }
}
