// Opens what the MIDI port heard in the player.

import { byId } from "./dom.js";
import { announce, attempt } from "./status.js";

const WHAT_NEXT =
  "Click Save MIDI, and drop the take at the part's first bar. " +
  "If that is not your song's tempo, send MIDI clock or give the tempo in Set-up, and play the part again.";

export class HeardView {
  constructor(link, openSong, onOpen) {
    const open = () => {
      onOpen();
      attempt(async () => {
        const { song, activity } = await link.act("heard");
        await openSong(song);
        announce(`Heard ${activity} ${WHAT_NEXT}`);
      }, "Reading…");
    };
    for (const id of ["open-heard", "setup-heard"]) byId(id).addEventListener("click", open);
  }
}
