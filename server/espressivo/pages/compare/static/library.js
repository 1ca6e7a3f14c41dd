// The menu of songs, and the ways in for a file: the buttons, and a drop.

import { byId, element, setText } from "./dom.js";

const DROPS = { songs: "Drop MIDI files to open them", like: "Drop a recording to play like it" };

export class Library {
  songs = []; // each is {id, name, group}

  /** `onFiles` takes a list of files, `onLike` one file or null for none, and `onChoose` a song's id. */
  constructor({ onChoose, onFiles, onLike }) {
    byId("song").addEventListener("change", ({ target }) => onChoose(target.value));
    listenToPicker("open", "song-file", onFiles);
    listenToPicker("like", "like-file", ([file]) => onLike(file));
    byId("unlike").addEventListener("click", () => onLike(null));
    listenForDrops({ songs: onFiles, like: ([file]) => onLike(file) });
  }

  find(id) {
    return this.songs.find((song) => song.id === id);
  }

  /** Files of one name are numbered, since they are the exports of one song as it changed. */
  list(songs) {
    if (JSON.stringify(songs) === JSON.stringify(this.songs)) return;
    const [chosen, groups, counts] = [byId("song").value, new Map(), new Map()];
    for (const { id, name, group } of songs) {
      if (!groups.has(group)) groups.set(group, element("optgroup", { label: group }));
      const count = counts.set(name, (counts.get(name) ?? 0) + 1).get(name);
      groups.get(group).append(new Option(count > 1 ? `${name} (${count})` : name, id));
    }
    this.songs = songs;
    byId("song").replaceChildren(...groups.values());
    byId("song").value = chosen;
  }

  show(song) {
    byId("song").value = song.id;
    document.title = `${song.name} · Espressivo`;
  }

  showLike(name) {
    setText(byId("like"), name ?? "Choose a file…");
    byId("unlike").hidden = !name;
  }
}

function listenToPicker(buttonId, inputId, onFiles) {
  const input = byId(inputId);
  byId(buttonId).addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files.length) onFiles([...input.files]);
    input.value = "";
  });
}

/** Safari does not say where a drag has gone when it leaves an element, so entries and exits are counted. */
function listenForDrops(takers) {
  let depth = 0;
  const kind = (event) => (event.target.closest?.("#like-row") ? "like" : "songs");
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const show = (shown) => {
    byId("drop").hidden = !shown;
    document.body.classList.toggle("dropping", shown);
  };
  addEventListener("dragenter", (event) => show(++depth > 0 && hasFiles(event)));
  addEventListener("dragleave", (event) => show((depth = Math.max(depth - 1, 0)) > 0 && hasFiles(event)));
  addEventListener("dragover", (event) => {
    event.preventDefault();
    setText(byId("drop"), DROPS[kind(event)]);
  });
  addEventListener("drop", (event) => {
    event.preventDefault();
    depth = 0;
    show(false);
    if (event.dataTransfer.files.length) takers[kind(event)]([...event.dataTransfer.files]);
  });
}
