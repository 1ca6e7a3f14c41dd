// A faulty network: real UDP between devices and the real server, by way of one loopback socket.
"use strict";

const dgram = require("node:dgram");
const { once } = require("node:events");
const osc = require("./osc");

const HOST = "127.0.0.1";
const SERVER_PORT = Number(process.env.ESPRESSIVO_TEST_PORT);

class Relay {
  sent = []; // every message that a device has sent
  replyPorts = new Map(); // by request id

  // Tests replace these two. Each gets a message, and a function that passes one on.
  toServer = (message, pass) => pass(message);
  toDevice = (message, pass) => pass(message);

  static async start() {
    const relay = new Relay();
    relay.socket = dgram.createSocket({ type: "udp4", recvBufferSize: 2 ** 20 });
    relay.socket.on("message", (datagram, from) => relay.carry(osc.decode(datagram), from));
    await once(relay.socket.bind(0, HOST), "listening");
    relay.port = relay.socket.address().port;
    return relay;
  }

  carry(message, from) {
    const id = message[1];
    if (from.port === SERVER_PORT) {
      this.toDevice(message, (passed) => this.send(passed, this.replyPorts.get(id)));
      return;
    }
    this.sent.push(message);
    this.replyPorts.set(id, message[2]);
    this.toServer(message, (passed) => this.send(passed.with(2, this.port), SERVER_PORT));
  }

  send(message, port) {
    if (port) this.socket?.send(osc.encode(message), port, HOST);
  }

  // Keep results back. Returns them as they gather, and a function that lets them through.
  holdResults() {
    const held = [];
    const usual = this.toDevice;
    this.toDevice = (message, pass) =>
      message[0].endsWith("result/notes") ? held.push(() => pass(message)) : pass(message);
    const release = () => {
      this.toDevice = usual;
      held.forEach((pass) => pass());
    };
    return { held, release };
  }

  // Those that ask for a take.
  get begins() {
    return this.sent.filter((message) => message[0] === "/espressivo/begin" && !message.includes("identify"));
  }

  // The rows of the track that the latest request follows.
  get followed() {
    const id = this.begins.at(-1)[1];
    const rows = [];
    for (const [, , , first, ...values] of this.sent.filter((m) => m[0] === "/espressivo/follow" && m[1] === id)) {
      for (let i = 0; i < values.length; i += 4) rows[first + i / 4] = values.slice(i, i + 4);
    }
    return rows;
  }

  // The keys of the latest request.
  get keys() {
    return Object.fromEntries(this.pairs);
  }

  get pairs() {
    const words = this.begins.at(-1).slice(4);
    return words.flatMap((key, i) => (i % 2 ? [] : [[key, words[i + 1]]]));
  }

  close() {
    this.socket.close();
    this.socket = null;
  }
}

module.exports = { Relay, SERVER_PORT };
