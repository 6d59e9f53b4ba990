// Names the files that no reader takes, so that nobody is advised to play one as bare samples.
import type { Input } from '../io/input.js';

/** Enough to reach the mark of a ProTracker module. */
const START_BYTES = 1084;

type Formats = [pattern: RegExp, name: string][];

/* eslint-disable no-control-regex -- these patterns match bytes */
const SOUNDS: Formats = [
  [/^Creative Voice File/, 'a Creative VOC file'],
  [/^NIST_1A/, 'a NIST SPHERE file'],
  [/^(\x64\xa3[\0-\x07]\0|\0[\0-\x07]\xa3\x64)/, 'an IRCAM file'],
  [/^( paf|fap )/, 'an Ensoniq PARIS (PAF) file'],
  [/^FORM.{4}(8SVX|16SV|MAUD)/s, 'an Amiga IFF (8SVX, 16SV or MAUD) file'],
  [/^(MATLAB \d|(\0\0\x03\xe8(\0\0\0\x01){2}|\0{4}(\x01\0\0\0){2}).{8}[a-z]{4})/s, 'a MATLAB file'],
  [/^PVF[12]\n/, 'a Portable Voice Format (PVF) file'],
  [/^Extended Instrument:/, 'a FastTracker instrument (XI)'],
  [/^\xf0\x7e[\0-\x7f]\x01/, 'a MIDI sample dump (SDS)'],
  [/^2BIT/, 'an Audio Visual Research (AVR) file'],
  [/^ALawSoundFile/, 'a Psion WVE file'],
  [/^\x01\x04[ -~]{16}/, 'an Akai MPC 2000 sample'],
  [/^LM8953/, 'a Yamaha TX16W sample'],
  [/^SOUND SAMPLE DATA/, 'a SampleVision file'],
  [/^DiamondWare /, 'a DiamondWare file'],
  [/^(\.SoX|XoS\.)/, "a file in SoX's own format"],
  [/^CAT .{4}REX2/s, 'a ReCycle (REX2) loop'],
  [/^RIFF.{4}(sfbk|DLS )/s, 'a SoundFont or DLS instrument bank'],
  [/^RIFF.{4}QLCM/s, 'a Qualcomm PureVoice (QCP) file'],
  [/^(\x30\x26\xb2\x75\x8e\x66\xcf\x11|RIFF.{4}XWMA)/s, 'a Windows Media (WMA or ASF) file'],
  [/^MAC [^]\x0f/, "a Monkey's Audio (APE) file"],
  [/^wvpk/, 'a WavPack file'],
  [/^(MPCK|MP\+[\x04-\x07\x17])/, 'a Musepack file'],
  [/^TTA[12]/, 'a True Audio (TTA) file'],
  [/^tBaK/, 'a TAK file'],
  [/^OFR /, 'an OptimFROG file'],
  [/^ajkg/, 'a Shorten file'],
  [/^DSD \x1c/, 'a DSD (DSF) file'],
  [/^FRM8/, 'a DSD (DSDIFF) file'],
  [/^#!AMR/, 'an AMR file'],
  [/^.?#!SILK/s, 'a SILK file'],
  [/^\x0b\x77/, 'an AC-3 or E-AC-3 stream'],
  [/^.{4}\xf8\x72\x6f[\xba\xbb]/s, 'a Dolby TrueHD or MLP stream'],
  [/^(\x7f\xfe\x80\x01|\xfe\x7f\x01\x80|\x1f\xff\xe8\0|\xff\x1f\0\xe8|DTSHDHDR)/, 'a DTS stream'],
  [/^\x56[\xe0-\xff].\x20\0/s, 'AAC in a LOAS (LATM) stream'],
  [/^ADIF/, 'an AAC file with an ADIF header'],
  [/^RIFF.{4}AVI /s, 'an AVI file'],
  [/^FLV\x01/, 'a Flash video (FLV) file'],
  [/^(\0\0\x01[\xba\xb3]|RIFF.{4}CDXA)/s, 'an MPEG program stream'],
  [
    /^(G[@-_].{186}(G.{187}){3}|.{4}G[@-_].{190}(G.{191}){3})(?<=\xff.*)G/s,
    'an MPEG transport stream',
  ],
  [/^\x06\x0e\x2b\x34/, 'an MXF file'],
  [/^(\.RMF|\.ra\xfd)/, 'a RealAudio file'],
  [
    /^(Extended Module:|IMPM|.{44}SCRM|MMD[0-3]|.{1080}(M[.!]K[.!]|FLT[48]|\dCHN|\d\dCH))/s,
    'a tracker module',
  ],
];

const NO_SOUNDS: Formats = [
  [/^(\xef\xbb\xbf)?\s*(#EXTM3U|\[playlist\]|<asx|(<\?xml[^>]*>\s*)?<playlist)/i, 'a playlist'],
  [/^RIFF.{4}CDDA/s, 'a shortcut to a track on a CD'],
  [
    /^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|II\*\0\x08\0|MM\0\*\0\0|BM.{4}\0{4})/s,
    'an image',
  ],
  [
    /^(PK\x03\x04|\x1f\x8b\x08|BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar)/s,
    'an archive or a compressed file',
  ],
  [/^%PDF-/, 'a PDF document'],
  [/^\x7fELF/, 'a program'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body)/i, 'a web page (HTML)'],
];

/** These have no header, or have it in a second file, and yet are no bare samples. */
const NAMED_BY_EXTENSION: Formats = [
  [/\.sd2$/i, 'a Sound Designer II (SD2) file'],
  [/\.gsm$/i, 'GSM without a container'],
  [/\.vox$/i, 'a Dialogic ADPCM (VOX) file'],
];

const MIDI = /^(MThd|RIFF.{4}RMID|SMF2CLIP)/s;
const CONTROL_CODE = /[\0-\x08\x0e-\x1f\x7f]/;
/* eslint-enable no-control-regex */

const [HTK_HEADER_BYTES, HTK_WAVEFORM] = [12, 0x2_0000];

/** HTK has no mark, but its header counts the 16-bit samples, and gives their period. */
function isHtk(start: Buffer, size?: number): boolean {
  if (start.length < HTK_HEADER_BYTES || start.readUInt32BE(8) !== HTK_WAVEFORM) return false;
  if (size === undefined) return start.readUInt16BE(4) === 0 && start.readUInt16BE(6) > 0;
  return size === HTK_HEADER_BYTES + 2 * start.readUInt32BE(0);
}

/** Quiet 8-bit samples can be printable too, but are neither UTF-8 nor in lines or words. */
function isText(start: Buffer): boolean {
  const text = new TextDecoder().decode(start, { stream: true });
  return !CONTROL_CODE.test(text) && !text.includes('\ufffd') && /[\s"]/.test(text);
}

/** Fails with the format's name if the input starts like a known file that we do not read. */
export async function refuseOtherFormat(input: Input): Promise<void> {
  const bytes = await input.peek(START_BYTES);
  const start = bytes.toString('latin1');
  const nameIn = (formats: Formats, text = start): string | undefined =>
    formats.find(([pattern]) => pattern.test(text))?.[1];
  if (MIDI.test(start))
    throw input.unsupported('is a MIDI file, which readMidi and pwts midiplay take');
  const sound =
    nameIn(SOUNDS) ??
    nameIn(NAMED_BY_EXTENSION, input.name) ??
    (isHtk(bytes, input.size) ? 'an HTK file' : undefined);
  if (sound) throw input.unsupported(`is ${sound}, which is not read`);
  const other = nameIn(NO_SOUNDS) ?? (isText(bytes) ? 'text' : undefined);
  if (other) throw input.unsupported(`is ${other}, and no sound file`);
}
