/**
 * The `code` of each error that pipewire-ts raises. An error that a daemon or the kernel has
 * reported can have an errno's name instead, such as `EACCES`.
 */
export type ErrorCode =
  /** Another program is using the device, or a GPU is still using the frame. */
  | 'ERR_BUSY'
  /** The user has cancelled a portal's dialog. */
  | 'ERR_CANCELLED'
  /** This program has closed the object, or the object behind a proxy has gone. */
  | 'ERR_CLOSED'
  /** A D-Bus service or the bus has refused a call. The error is a `BusError`. */
  | 'ERR_DBUS'
  /** The user or the desktop forbids access to cameras or to the screen. */
  | 'ERR_DENIED'
  /** Another client has destroyed a stream, plugin or device of this program. */
  | 'ERR_DESTROYED'
  /** The daemon or the bus has gone away or broken the protocol, or a device was unplugged. */
  | 'ERR_DISCONNECTED'
  /** A warning: a file ends before the audio that it announces. What the file has is read. */
  | 'ERR_FILE_CUT_SHORT'
  /** A warning: a part of a file is damaged. Reading goes on after that part. */
  | 'ERR_FILE_DAMAGED'
  /** A warning: a file changes its rate or channels. The rest is converted to the first ones. */
  | 'ERR_FILE_FORMAT_CHANGE'
  /** A camera reused a frame's buffer while the frame was held. Copy frames sooner. */
  | 'ERR_FRAME_OVERWRITTEN'
  /** A video frame was used after its buffer had been given back. */
  | 'ERR_FRAME_RELEASED'
  /** A graphics driver refuses to import a DMA-BUF. */
  | 'ERR_IMPORT_FAILED'
  /** Another server, or a file of another kind, has the path of the server's socket. */
  | 'ERR_IN_USE'
  /** An argument or option is wrong. The message names the argument and the allowed values. */
  | 'ERR_INVALID_ARGUMENT'
  /** A configuration or state file cannot be used. The message names the problem. */
  | 'ERR_INVALID_CONFIG'
  /** A file is no sound or MIDI file, or is so broken that nothing can be read. */
  | 'ERR_INVALID_FILE'
  /** Text is not SPA-JSON. The error is a `SpaJsonError`, with a line and a column. */
  | 'ERR_INVALID_JSON'
  /** A plugin is wrongly defined, has failed to load, is stuck, or has ended its thread. */
  | 'ERR_INVALID_PLUGIN'
  /** Bytes are no valid POD, or a value cannot become a POD. The error is a `PodError`. */
  | 'ERR_INVALID_POD'
  /** A library, such as libasound or a codec, cannot be loaded. The message names its package. */
  | 'ERR_MISSING_LIBRARY'
  /** No D-Bus socket accepts a connection. The message lists the sockets that were tried. */
  | 'ERR_NO_BUS'
  /** No PipeWire socket accepts a connection. The message lists the sockets that were tried. */
  | 'ERR_NO_DAEMON'
  /** There is no session bus, no xdg-desktop-portal, or no backend for the portal. */
  | 'ERR_NO_PORTAL'
  /** Links made by other programs bring an excluded stream to the target of a routing rule. */
  | 'ERR_NOT_EXCLUDED'
  /** There is no such object, target, device, factory, profile or route, or not any more. */
  | 'ERR_NOT_FOUND'
  /** A queue was full, so MIDI, sound for a pipe, or a message to a device plugin was dropped. */
  | 'ERR_OVERFLOW'
  /** The user may not open a device file, or a buffer is read-only. */
  | 'ERR_PERMISSION_DENIED'
  /** A portal has failed, or its dialog ended without the user's answer. */
  | 'ERR_PORTAL'
  /** A peer has sent a malformed message, or a buffer that breaks the agreed format. */
  | 'ERR_PROTOCOL'
  /** The daemon has refused a request with a number that is no known errno. */
  | 'ERR_REMOTE'
  /** A warning: a recording's source has gone, or another source or a sink's monitor has its place. */
  | 'ERR_SOURCE_CHANGED'
  /** A system call has failed for a reason that has no code here. The `cause` has the errno. */
  | 'ERR_SYSTEM'
  /** A call has waited longer than its `timeout`. The message names what was awaited. */
  | 'ERR_TIMEOUT'
  /** The object, driver or peer cannot do what was asked, or no format suits both ends. */
  | 'ERR_UNSUPPORTED'
  /** The addon cannot be loaded: none fits this system, or its file is missing or damaged. */
  | 'ERR_UNSUPPORTED_PLATFORM';
