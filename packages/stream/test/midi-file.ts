// Just enough of Standard MIDI Files to talk to pw-midiplay and pw-midirecord.

function variableLength(value) {
  const bytes = [value & 0x7f];
  while ((value >>= 7)) bytes.unshift((value & 0x7f) | 0x80);
  return bytes;
}

/** At 120 beats a minute, a tick is 1/1920 s: 25 frames at 48 kHz. */
export function writeMidiFile(events) {
  let last = 0;
  const track = events.flatMap(({ tick, data }) => {
    const delta = variableLength(tick - last);
    last = tick;
    const body =
      data[0] === 0xf0 ? [0xf0, ...variableLength(data.length - 1), ...data.slice(1)] : data;
    return [...delta, ...body];
  });
  const file = Buffer.from([
    ...Buffer.from('MThd\0\0\0\x06\0\0\0\x01\x03\xc0MTrk\0\0\0\0', 'latin1'),
    ...track,
    ...variableLength(960),
    0xff,
    0x2f,
    0,
  ]);
  file.writeUInt32BE(file.length - 22, 18);
  return file;
}

/** The messages of a file's one track, with their times in seconds. */
export function readMidiFile(file) {
  const events = [];
  let [at, tick] = [22, 0];
  const number = () => {
    let value = 0;
    do value = (value << 7) | (file[at] & 0x7f);
    while (file[at++] & 0x80);
    return value;
  };
  const take = (length) => [...file.subarray(at, (at += length))];
  while (at < file.length) {
    tick += number();
    const time = tick / file.readUInt16BE(12) / 2;
    const status = file[at++];
    if (status === 0xff) take((at++, number()));
    else if (status === 0xf0) events.push({ time, data: [status, ...take(number())] });
    else if (status === 0xf7) events.at(-1).data.push(...take(number()));
    else events.push({ time, data: [status, ...take((status & 0xe0) === 0xc0 ? 1 : 2)] });
  }
  return events;
}
