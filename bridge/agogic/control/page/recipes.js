// How to route a track through Agogic in each DAW. docs/hosts.md has more, and says which have been tried.

/** `to` and `from` are the ports that the DAW sees, and `delay` is the number to enter. */
export const RECIPES = {
  "Ableton Live": ({ to, from, delay }) => [
    `In the MIDI preferences, turn on Track and Sync for the output ${to}, and Track for the input ${from}.`,
    `On the track with the part, set MIDI To to ${to} and Track Delay to ${delay}.`,
    `On the instrument's track, set MIDI From to ${from} and Monitor to In.`,
  ],
  Ardour: ({ to, from }) => [
    `Connect the MIDI output of a track without an instrument to ${to}, and ${from} to the instrument.`,
    `Enable the MIDI clock generator in the preferences, and connect MIDI Clock out to ${to} too.`,
    "Enter no track delay, there or here: on JACK, Ardour makes up for the lookahead by itself.",
  ],
  Bitwig: ({ to, from, delay }) => [
    `In Settings > Synchronization, turn on clock, start and stop, and SPP for ${to}.`,
    `Send the part to ${to} with a HW Instrument device, and put a Time Shift of ${delay} before it.`,
    `Add a generic keyboard controller with the input ${from}, and choose it as the instrument's input.`,
  ],
  Cubase: ({ to, from, delay }) => [
    `Set the output of the track with the part to ${to}, its input to none and its Track Delay to ${delay}.`,
    `In Transport > Project Synchronization Setup, tick ${to} for MIDI clock, and "MIDI Clock Follows Project Position".`,
    `Give the instrument's track the input ${from}, and turn on its monitor.`,
  ],
  Logic: ({ to, from, delay }) => [
    `Put the part on an external MIDI track whose port is ${to}, and set its Delay to ${delay}.`,
    `In the project's MIDI Synchronization settings, send Clock with Song Position Pointer to ${to}.`,
    `Record-enable an instrument track whose input is ${from}.`,
  ],
  REAPER: ({ to, from, delay }) => [
    `In Preferences > Audio > MIDI Devices, enable the output ${to} with "Send clock/SPP", and the input ${from}.`,
    `Route the track with the part to ${to}, and set its media playback offset to ${delay}.`,
    `Give the instrument's track the input ${from}, arm it and turn on monitoring.`,
  ],
  "another DAW": ({ to, from, delay }) => [
    `Send the track with the part, and MIDI clock with song position, to ${to}. It must not listen to all inputs.`,
    `Give that track a delay of ${delay}.`,
    `Let the instrument's track listen to ${from}, with monitoring on.`,
  ],
};
