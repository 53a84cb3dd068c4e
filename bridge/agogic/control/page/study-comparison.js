// The rounds of a blind comparison. The page gets the versions' notes, and never their names.

import { byId, isPressed, make, titled, write } from "./dom.js";
import { Instrument } from "./instrument.js";

const AHEAD_S = 0.4; // of sound that is scheduled; it is also the pause between two versions
const FEED_MS = 50;
const RING_MS = 1500;

/** Plays timed messages on a piano of their own, which no earlier version has touched. Gives a way to stop. */
function play(messages, onEnd) {
  const context = new AudioContext();
  const instrument = new Instrument(context);
  const startS = context.currentTime + AHEAD_S;
  const timeS = (index) => startS + messages[index][0] / 1000;
  let next = 0;
  const feeding = setInterval(() => {
    for (; next < messages.length && timeS(next) < context.currentTime + AHEAD_S; next++) {
      instrument.play(messages[next].slice(1), Math.max(timeS(next), context.currentTime));
    }
    if (context.currentTime > timeS(messages.length - 1)) onEnd();
  }, FEED_MS);
  return () => {
    clearInterval(feeding);
    instrument.silence(context.currentTime);
    setTimeout(() => context.close(), RING_MS);
  };
}

export function holdComparison(daemon) {
  let stopSound = null;

  function stop() {
    stopSound?.();
    stopSound = null;
    for (const button of byId("versions").children) button.setAttribute("aria-pressed", false);
  }

  function allowAnswers(allowed) {
    for (const button of byId("answers").children) button.disabled = !allowed;
  }

  function answerButton(answer) {
    const button = make("button", {}, answer === "none" ? "No expression" : titled(answer));
    button.onclick = () => {
      stop();
      allowAnswers(false);
      daemon.send("answer", answer);
    };
    return button;
  }

  daemon.on("close", stop);

  daemon.on("round", ({ number, rounds, sounds, answers }) => {
    const paired = sounds.length > 1;
    const unheard = new Set(sounds.keys());
    const playButtons = sounds.map((messages, index) => {
      const button = make("button", { "aria-pressed": false }, paired ? `Play ${answers[index]}` : "Play");
      button.onclick = () => {
        const wasPlaying = isPressed(button);
        stop();
        if (wasPlaying) return;
        stopSound = play(messages, stop);
        button.setAttribute("aria-pressed", true);
        daemon.send("play", index);
        unheard.delete(index);
        allowAnswers(unheard.size === 0);
      };
      return button;
    });
    write(byId("progress"), `Round ${number} of ${rounds}`);
    write(byId("question"), paired ? "Listen to both. Which do you prefer?" : "Listen. Which word fits best?");
    byId("versions").replaceChildren(...playButtons);
    byId("answers").replaceChildren(...answers.map(answerButton));
    allowAnswers(false);
  });
}
