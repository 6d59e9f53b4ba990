import type { MidiMessages, MidiProtocol } from '@pipewire-ts/stream';

/** A message or a meta event of a MIDI file. */
export interface MidiFileEvent<Protocol extends MidiProtocol = 'midi1'> {
  /** In seconds from the file's start, with all changes of tempo applied. */
  time: number;
  /**
   * One whole message, as `MidiOutput.send` takes it. For a meta event, the bytes after its type and
   * length, or in a clip the whole packet. The array is yours to keep.
   */
  data: MidiMessages[Protocol];
  /** The track's number, from 0. */
  track: number;
  /** The time in ticks from the file's start. */
  tick: number;
  /**
   * Set only for a meta event, to its type: such as 0x03 for a track's name, 0x51 for a tempo, and
   * 0x2f for a track's end. In a clip it is 0xd for Flex Data, and 0xf for the clip's end.
   */
  meta?: number;
}

/** A MIDI file of one protocol. Its lists make each event on demand, and can be read many times. */
export interface MidiFileOf<Protocol extends MidiProtocol> {
  /** `'ump'` for a MIDI 2.0 clip, and `'midi1'` for all other files. Open the output with it. */
  protocol: Protocol;
  /**
   * 0 for one track, 1 for tracks that play together, and 2 for tracks that follow each other. Clips
   * and System Exclusive dumps have 0.
   */
  format: 0 | 1 | 2;
  /** The number of tracks. */
  tracks: number;
  /**
   * The ticks in a quarter note. From 0x8000 on, the high byte is the negated frame rate of a film,
   * and the low byte is the ticks in a frame.
   */
  division: number;
  /** In seconds, up to the end of the last track. */
  duration: number;
  /** What a player sends: the messages of all tracks, in order of time. */
  messages: Iterable<MidiFileEvent<Protocol>>;
  /** The messages and the meta events of all tracks, in order of time. */
  events: Iterable<MidiFileEvent<Protocol>>;
}

/** What {@link readMidi} gives. Its `protocol` tells the type of the events' `data`. */
export type MidiFile = MidiFileOf<'midi1'> | MidiFileOf<'ump'>;
