// What the programs that use node-web-audio-api share. Their first argument is the library's path.

// The benchmark makes the links.
process.env.PIPEWIRE_PROPS = '{ jack.self-connect-mode = ignore-all }';
const { AudioContext, mediaDevices } = await import(process.argv[2]);

export const context = new AudioContext();

/** Starts to play the same samples on two channels, and gives the source node. */
export function play(samples, rate, loop = false) {
  const buffer = context.createBuffer(2, samples.length, rate);
  for (const channel of [0, 1]) buffer.copyToChannel(samples, channel);
  const source = Object.assign(context.createBufferSource(), { buffer, loop });
  source.connect(context.destination);
  source.start();
  return source;
}

/** Calls `take` on the main thread with both channels. `frames` of 0 lets the library choose. */
export async function record(frames, take) {
  const input = context.createMediaStreamSource(await mediaDevices.getUserMedia({ audio: true }));
  const processor = context.createScriptProcessor(frames, 2, 2);
  processor.onaudioprocess = ({ inputBuffer }) =>
    take(inputBuffer.getChannelData(0), inputBuffer.getChannelData(1));
  input.connect(processor).connect(context.destination);
}
