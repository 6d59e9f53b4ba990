// Times PipeWire's audioconvert node as it turns interleaved floats into planes. See dsp.js.
#include <pipewire/pipewire.h>
#include <spa/node/io.h>
#include <spa/node/node.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/props.h>
#include <stdlib.h>

#include "dsp-timing.h"

#define CHECK(call) spa_assert_se((call) >= 0)

static struct spa_node* node;
static struct side {
  struct spa_io_buffers io;
  struct spa_buffer buffer;
  struct spa_data datas[8];
  struct spa_chunk chunks[8];
} sides[2];

static void set_up(enum spa_direction direction, uint32_t frames, uint32_t channels,
                   uint32_t rate) {
  const bool planar = direction == SPA_DIRECTION_OUTPUT;
  struct spa_audio_info_raw info = {
      .format = planar ? SPA_AUDIO_FORMAT_F32P : SPA_AUDIO_FORMAT_F32,
      .rate = rate,
      .channels = channels,
      .position = {channels == 1 ? SPA_AUDIO_CHANNEL_MONO : SPA_AUDIO_CHANNEL_FL,
                   SPA_AUDIO_CHANNEL_FR, SPA_AUDIO_CHANNEL_FC, SPA_AUDIO_CHANNEL_LFE,
                   SPA_AUDIO_CHANNEL_RL, SPA_AUDIO_CHANNEL_RR, SPA_AUDIO_CHANNEL_SL,
                   SPA_AUDIO_CHANNEL_SR}};
  uint8_t room[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(room, sizeof room);
  const struct spa_pod* mode = spa_pod_builder_add_object(
      &builder, SPA_TYPE_OBJECT_ParamPortConfig, SPA_PARAM_PortConfig,
      SPA_PARAM_PORT_CONFIG_direction, SPA_POD_Id(direction), SPA_PARAM_PORT_CONFIG_mode,
      SPA_POD_Id(SPA_PARAM_PORT_CONFIG_MODE_convert));
  CHECK(spa_node_set_param(node, SPA_PARAM_PortConfig, 0, mode));
  CHECK(spa_node_port_set_param(node, direction, 0, SPA_PARAM_Format, 0,
                                spa_format_audio_raw_build(&builder, SPA_PARAM_Format, &info)));

  struct side* side = &sides[direction];
  side->buffer = (struct spa_buffer){.n_datas = planar ? channels : 1, .datas = side->datas};
  const uint32_t size = frames * (planar ? 1 : channels) * sizeof(float);
  for (uint32_t i = 0; i < side->buffer.n_datas; i++) {
    side->chunks[i].size = size;
    side->datas[i] = (struct spa_data){.type = SPA_DATA_MemPtr,
                                       .flags = SPA_DATA_FLAG_READWRITE,
                                       .maxsize = size,
                                       .data = aligned_alloc(64, size),
                                       .chunk = &side->chunks[i]};
    fill_with_noise(side->datas[i].data, size / sizeof(float));
  }
  side->io = (struct spa_io_buffers){SPA_STATUS_NEED_DATA, planar ? SPA_ID_INVALID : 0};
  CHECK(spa_node_port_use_buffers(node, direction, 0, 0, &(struct spa_buffer*){&side->buffer}, 1));
  CHECK(spa_node_port_set_io(node, direction, 0, SPA_IO_Buffers, &side->io, sizeof side->io));
}

static uint32_t convert(void) {
  struct side* output = &sides[SPA_DIRECTION_OUTPUT];
  sides[SPA_DIRECTION_INPUT].io = (struct spa_io_buffers){SPA_STATUS_HAVE_DATA, 0};
  CHECK(spa_node_process(node));
  if (output->io.status != SPA_STATUS_HAVE_DATA) return 0;
  output->io.status = SPA_STATUS_NEED_DATA;
  return output->chunks[0].size / sizeof(float);
}

// Frames, channels and rate of the input, the same of the output, and the speed.
int main(int count, char** arguments) {
  spa_assert_se(count == 8);
  pw_init(NULL, NULL);
  struct spa_support support[16];
  const struct spa_dict_item items[] = {{"clock.quantum-limit", "8192"},
                                        {"channelmix.mix-lfe", "false"}};
  struct spa_handle* handle =
      pw_load_spa_handle("audioconvert/libspa-audioconvert", "audio.convert",
                         &SPA_DICT_INIT_ARRAY(items), pw_get_support(support, 16), support);
  spa_assert_se(handle);
  CHECK(spa_handle_get_interface(handle, SPA_TYPE_INTERFACE_Node, (void**)&node));
  set_up(SPA_DIRECTION_INPUT, atoi(arguments[1]), atoi(arguments[2]), atoi(arguments[3]));
  set_up(SPA_DIRECTION_OUTPUT, atoi(arguments[4]), atoi(arguments[5]), atoi(arguments[6]));
  if (atof(arguments[7]) != 1) {
    uint8_t room[128];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(room, sizeof room);
    const struct spa_pod* props =
        spa_pod_builder_add_object(&builder, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props, SPA_PROP_rate,
                                   SPA_POD_Double(atof(arguments[7])));
    CHECK(spa_node_set_param(node, SPA_PARAM_Props, 0, props));
  }
  CHECK(spa_node_send_command(node, &SPA_NODE_COMMAND_INIT(SPA_NODE_COMMAND_Start)));
  print_time_per_frame(convert);
}
