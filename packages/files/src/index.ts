export { PipeWireError } from '@pipewire-ts/spa-pod';
export type { PcmEncoding, PcmFormat } from './formats/pcm.js';
export type { SourceOptions } from './io/input.js';
export type { FileSource } from './io/source.js';
export type { WarningOption } from './io/warnings.js';
export type { FilePlayer } from './play/file-player.js';
export type { PlayFileOptions } from './play/options.js';
export { playFile } from './play/play-file.js';
export type { AudioFileInfo, AudioReader, FileChunk } from './read/audio-reader.js';
export { readAudio, type DecodeOptions, type ReadAudioOptions } from './read/read-audio.js';
export type { FileTask } from './task.js';

// Writing
export type { FileDestination } from './io/destination.js';
export { recordFile, type FileRecorder, type RecordFileOptions } from './record/record-file.js';
export { audioContainers, type AudioContainer } from './write/containers.js';
export type { EncodeOptions } from './write/file-options.js';
export type { AudioSamples, SampleArray, SampleChunk } from './write/given-samples.js';
export { writeAudio, type WriteAudioOptions } from './write/write-audio.js';

// MIDI
export type { MidiEventInit, MidiFileInit } from './midi/content.js';
export type { MidiFile, MidiFileEvent, MidiFileOf } from './midi/midi-file.js';
export { readMidi } from './midi/read-midi.js';
export { writeMidi, type WriteMidiOptions } from './midi/write-midi.js';
