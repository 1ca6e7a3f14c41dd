// Save MIDI, into the User Library of the test's own server. Python's tests look inside the files.
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { band } = require("./band");
const { studio } = require("./studio");

const FOLDER = path.join(process.env.ESPRESSIVO_TEST_LIBRARY, "Espressivo Takes");
const PEDAL_DOWN = Buffer.from([64, 127]);

const saved = (name) => fs.readFileSync(path.join(FOLDER, name));

test("it saves the clip's take with real pedal, says where, and changes nothing in the Set", async (t) => {
  const { live, device, clip, relay } = await studio(t, { clip: { name: "Verse" } });
  live.tracks[0].properties.name = "Piano";
  await device.use("new_take");
  const [take, played] = [clip.read(), relay.keys];
  assert.equal(played.swell, undefined);
  await device.touch("swell", "CC1");
  live.tracks[0].properties.is_frozen = 1;
  const state = device.save();

  assert.equal(await device.use("save"), "Saved Verse 1.mid. Drag it in from Live's browser: User Library > Espressivo Takes.");
  assert.deepEqual(relay.keys, { ...played, pedal: "switch", swell: "cc1", save: "Verse", save_start: 0 });
  assert.ok(saved("Verse 1.mid").includes(PEDAL_DOWN));
  assert.deepEqual([clip.read(), device.save(), device.shown("mode")], [take, state, "Express"]);

  await device.touch("pedal", "Off");
  assert.match(await device.use("save"), /^Saved Verse 2\.mid/);
  assert.equal(relay.keys.pedal, "off");
});

test("a clip with no name takes its track's, and is saved as it follows", async (t) => {
  const set = await band(t);
  assert.match(await set.click("bass", "save"), /^Saved Low End 1\.mid.* Followed Beat\.$/);
  assert.deepEqual([set.clips.bass.writes, set.devices.bass.shown("mode")], [0, "Original"]);
});

test("an answer that is lost makes no second file", async (t) => {
  const { device, relay } = await studio(t, { clip: { name: "../Lost" } });
  let lost = 0;
  relay.toDevice = (message, pass) => (message[0].endsWith("saved") && !lost++) || pass(message);
  assert.match(await device.use("save"), /^Saved Lost 1\.mid/);
  assert.deepEqual(fs.readdirSync(FOLDER).filter((name) => name.includes("Lost")), ["Lost 1.mid"]);
  assert.ok(lost > 1);
});
