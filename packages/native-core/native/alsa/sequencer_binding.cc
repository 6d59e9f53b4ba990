#include "alsa/library.h"

namespace pwts::alsa {
namespace {

// The kernel's limit, and the size in which its own drivers pass on system exclusive messages.
constexpr size_t kInputPool = 2000, kChunkBytes = 256;

// A client with one port, which other programs are not meant to connect to.
struct Sequencer : Owned<&Library::seq_close> {
  Owned<&Library::midi_event_free> encoder, decoder;
  int port = 0;
};

Sequencer& sequencerOf(Info info) { return *Handle::unwrap<Sequencer>(info[0]); }

Address addressAt(Info info, size_t index) {
  const uint32_t address = toUint32(info[index], "address");
  return {static_cast<uint8_t>(address >> 8), static_cast<uint8_t>(address)};
}

Napi::Value openSequencer(Info info) {
  auto client = std::make_shared<Sequencer>();
  const std::string name = text(info[0]);
  check(info, "snd_seq_open",
        snd.seq_open(&client->object, "hw", kSequencerDuplex, kSequencerNonblock));
  snd.seq_set_client_name(*client, name.c_str());
  snd.seq_set_client_pool_input(*client, kInputPool);
  client->port =
      check(info, "snd_seq_create_simple_port",
            snd.seq_create_simple_port(*client, name.c_str(),
                                       kPortRead | kPortWrite | kPortNoExport, kPortTypeMidi));
  for (auto* coder : {&client->encoder, &client->decoder})
    check(info, "snd_midi_event_new", snd.midi_event_new(kChunkBytes, &coder->object));
  snd.midi_event_no_status(client->decoder, 1);
  return Handle::wrap(info.Env(), client);
}

Napi::Value sequencerFd(Info info) {
  pollfd entry{-1, 0, 0};
  snd.seq_poll_descriptors(sequencerOf(info), &entry, 1, POLLIN);
  return number(info, entry.fd);
}

Napi::Value sequencerPorts(Info info) {
  Sequencer& sequencer = sequencerOf(info);
  Opaque client(snd.seq_client_info_sizeof()), port(snd.seq_port_info_sizeof());
  auto ports = Napi::Array::New(info.Env());
  snd.seq_client_info_set_client(client, -1);
  while (snd.seq_query_next_client(sequencer, client) >= 0) {
    const int id = snd.seq_client_info_get_client(client);
    snd.seq_port_info_set_client(port, id);
    snd.seq_port_info_set_port(port, -1);
    while (snd.seq_query_next_port(sequencer, port) >= 0) {
      const unsigned capabilities = snd.seq_port_info_get_capability(port);
      const auto offers = [&](unsigned wanted) {
        return (capabilities & (wanted | kPortNoExport)) == wanted;
      };
      auto entry = Napi::Object::New(info.Env());
      entry["address"] = id << 8 | snd.seq_port_info_get_port(port);
      entry["client"] = snd.seq_client_info_get_name(client);
      entry["name"] = snd.seq_port_info_get_name(port);
      entry["readable"] = offers(kPortRead | kPortSubscribeRead);
      entry["writable"] = offers(kPortWrite | kPortSubscribeWrite);
      ports[ports.Length()] = entry;
    }
  }
  return ports;
}

template <auto Library::* from, auto Library::* to>
Napi::Value subscription(Info info) {
  Sequencer& sequencer = sequencerOf(info);
  const auto [client, port] = addressAt(info, 1);
  return number(info,
                (snd.*(info[2].ToBoolean() ? from : to))(sequencer, sequencer.port, client, port));
}

Napi::Value receiveMidi(Info info) {
  Sequencer& sequencer = sequencerOf(info);
  uint8_t* bytes = bytesAt(info, 1, 3);
  const size_t room = info[1].As<Napi::Uint8Array>().ByteLength() - 2;
  Event* event;
  if (const int result = snd.seq_event_input(sequencer, &event); result < 0)
    return number(info, result);
  bytes[0] = event->source.client;
  bytes[1] = event->source.port;
  const long size = snd.midi_event_decode(sequencer.decoder, bytes + 2, room, event);
  return number(info, size == -ENOMEM ? -EMSGSIZE : std::max(size, 0L));
}

Napi::Value sendMidi(Info info) {
  Sequencer& sequencer = sequencerOf(info);
  const Address target = addressAt(info, 1);
  long left = toUint32(info[3], "size");
  const uint8_t* bytes = bytesAt(info, 2, left);
  snd.midi_event_reset_encode(sequencer.encoder);
  while (left > 0) {
    Event event{};
    const long taken = snd.midi_event_encode(sequencer.encoder, bytes, left, &event);
    if (taken <= 0) return number(info, -EINVAL);
    bytes += taken;
    left -= taken;
    if (event.type == kEventNone) continue;
    event.queue = kQueueDirect;
    event.source.port = sequencer.port;
    event.dest = target;
    if (const int result = snd.seq_event_output_direct(sequencer, &event); result < 0)
      return number(info, result);
  }
  return number(info, 0);
}

}  // namespace

void registerSequencer(Napi::Env env, Napi::Object calls) {
  using Napi::Function;
  calls["openSequencer"] = Function::New<openSequencer>(env);
  calls["sequencerFd"] = Function::New<sequencerFd>(env);
  calls["sequencerPorts"] = Function::New<sequencerPorts>(env);
  calls["subscribe"] =
      Function::New<subscription<&Library::seq_connect_from, &Library::seq_connect_to>>(env);
  calls["unsubscribe"] =
      Function::New<subscription<&Library::seq_disconnect_from, &Library::seq_disconnect_to>>(env);
  calls["receiveMidi"] = Function::New<receiveMidi>(env);
  calls["sendMidi"] = Function::New<sendMidi>(env);
}

}  // namespace pwts::alsa
