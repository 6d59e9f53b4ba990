export type { ErrorCode } from './error-code.js';
export { PipeWireError, PodError } from './errors.js';
export type { ChannelPosition, Direction } from './param/spa-types.js';
export { alternativesOf, type Alternatives } from './pod/alternatives.js';
export { decodePod } from './pod/decode.js';
export { encodePod, encodePodInto } from './pod/encode.js';
export type {
  ArrayPod,
  ChoiceKind,
  ChoicePod,
  ObjectPod,
  Pod,
  PodControl,
  PodItems,
  PodProperty,
  PodValues,
  PodValueType,
  RawPod,
  SequencePod,
  StructPod,
  ValuePod,
} from './pod/pod.js';
export { podTemplate } from './pod/template.js';
export { spaJsonMembers, type SpaJsonMember } from './json/members.js';
export { parseSpaJson, SpaJsonError } from './json/parse.js';
export { stringifySpaJson } from './json/stringify.js';
export type { SpaJson, SpaJsonOutline } from './json/value.js';
export { comparePods } from './negotiation/compare.js';
export { filterPod, fixatePod } from './negotiation/filter.js';
export { channelLayouts, parseChannelPositions } from './param/channel-layouts.js';
export { defaultPositions } from './param/channel-matrix.js';
export { anyOf, defaultOf, isChoice, oneOf, range, stepped, type Choice } from './param/choice.js';
export { spaEnums, type SpaEnum } from './param/enums.js';
export type { AudioFormat, ControlFormat, Format, VideoFormat } from './param/format.js';
export { podKeys, type PodKey } from './param/keys.js';
export type { PropertyFlag } from './param/object-type.js';
export { decodeParam, encodeParam, type Param, type ParamName } from './param/params.js';
export { printPod } from './param/print.js';
export type { ControlValue } from './param/struct-fields.js';
