// The ioctls of V4L2 capture devices. src/v4l2.ts describes each. The kernel's header comes with
// every C library, whose own headers need the kernel's.

#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>

#include <cstring>
#include <span>

#include "system/handle.h"
#include "system/owned_fds.h"
#include "system/system_error.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// On the fd that is the first argument. It gives false for the errors that are `expected`.
bool call(Info info, unsigned long request, void* argument,
          std::initializer_list<int> expected = {}) {
  const int fd = toUint32(info[0], "fd");
  while (ioctl(fd, request, argument) < 0) {
    if (std::ranges::count(expected, errno) > 0) return false;
    if (errno != EINTR) throw systemError(info.Env(), "ioctl");
  }
  return true;
}

// False past the end of a list, or if the driver has no such list.
bool enumerate(Info info, unsigned long request, void* argument) {
  return call(info, request, argument, {EINVAL, ENOTTY});
}

v4l2_buf_type typeOf(Info info) {
  return info[1].ToBoolean() ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

Napi::Value number(Info info, double value) { return Napi::Number::New(info.Env(), value); }

Napi::Object record(Info info, std::initializer_list<std::pair<const char*, int64_t>> fields) {
  auto object = Napi::Object::New(info.Env());
  for (const auto& [name, value] : fields) object[name] = static_cast<double>(value);
  return object;
}

template <size_t size>
Napi::String text(Info info, const __u8 (&bytes)[size]) {
  const auto* chars = reinterpret_cast<const char*>(bytes);
  return Napi::String::New(info.Env(), chars, strnlen(chars, size));
}

Napi::Value identify(Info info) {
  v4l2_capability device{};
  call(info, VIDIOC_QUERYCAP, &device);
  const uint32_t flags =
      device.capabilities & V4L2_CAP_DEVICE_CAPS ? device.device_caps : device.capabilities;
  auto result = Napi::Object::New(info.Env());
  result["driver"] = text(info, device.driver);
  result["card"] = text(info, device.card);
  result["bus"] = text(info, device.bus_info);
  result["captures"] = flags & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE) &&
                       flags & V4L2_CAP_STREAMING &&
                       !(flags & (V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE | V4L2_CAP_TOUCH));
  result["multiplanar"] = !(flags & V4L2_CAP_VIDEO_CAPTURE);
  return result;
}

Napi::Value fourccAt(Info info) {
  v4l2_fmtdesc entry{};
  entry.type = typeOf(info);
  entry.index = toUint32(info[2], "index");
  return enumerate(info, VIDIOC_ENUM_FMT, &entry) ? number(info, entry.pixelformat) : Napi::Value();
}

Napi::Value sizesAt(Info info) {
  v4l2_frmsizeenum entry{};
  entry.pixel_format = toUint32(info[1], "fourcc");
  entry.index = toUint32(info[2], "index");
  if (!enumerate(info, VIDIOC_ENUM_FRAMESIZES, &entry)) return {};
  const auto [width, height] = entry.discrete;
  const auto span = entry.type == V4L2_FRMSIZE_TYPE_DISCRETE
                        ? v4l2_frmsize_stepwise{width, width, 1, height, height, 1}
                        : entry.stepwise;
  auto result = Napi::Object::New(info.Env());
  result["width"] =
      record(info, {{"min", span.min_width}, {"max", span.max_width}, {"step", span.step_width}});
  result["height"] = record(
      info, {{"min", span.min_height}, {"max", span.max_height}, {"step", span.step_height}});
  return result;
}

Napi::Value ratesAt(Info info) {
  v4l2_frmivalenum entry{};
  entry.pixel_format = toUint32(info[1], "fourcc");
  entry.width = toUint32(info[2], "width");
  entry.height = toUint32(info[3], "height");
  entry.index = toUint32(info[4], "index");
  if (!enumerate(info, VIDIOC_ENUM_FRAMEINTERVALS, &entry)) return {};
  const auto rateOf = [&](v4l2_fract interval) {
    return record(info, {{"num", interval.denominator}, {"denom", interval.numerator}});
  };
  const bool discrete = entry.type == V4L2_FRMIVAL_TYPE_DISCRETE;
  auto result = Napi::Object::New(info.Env());
  result["min"] = rateOf(discrete ? entry.discrete : entry.stepwise.max);
  result["max"] = rateOf(discrete ? entry.discrete : entry.stepwise.min);
  return result;
}

template <unsigned long request>
Napi::Value negotiate(Info info) {
  v4l2_format format{};
  format.type = typeOf(info);
  // The two kinds of format begin alike.
  auto& picture = format.fmt.pix;
  picture.pixelformat = toUint32(info[2], "fourcc");
  picture.width = toUint32(info[3], "width");
  picture.height = toUint32(info[4], "height");
  picture.field = V4L2_FIELD_NONE;
  call(info, request, &format);
  auto result = record(
      info,
      {{"fourcc", picture.pixelformat}, {"width", picture.width}, {"height", picture.height}});
  result["splitsFields"] = V4L2_FIELD_IS_SEQUENTIAL(picture.field);
  auto strides = Napi::Array::New(info.Env());
  if (format.type == V4L2_BUF_TYPE_VIDEO_CAPTURE) {
    strides[0u] = number(info, picture.bytesperline);
  } else {
    for (uint32_t i = 0; i < format.fmt.pix_mp.num_planes && i < VIDEO_MAX_PLANES; i++) {
      strides[i] = number(info, format.fmt.pix_mp.plane_fmt[i].bytesperline);
    }
  }
  result["strides"] = strides;
  return result;
}

void setRate(Info info) {
  v4l2_streamparm stream{};
  stream.type = typeOf(info);
  stream.parm.capture.timeperframe = {toUint32(info[3], "denom"), toUint32(info[2], "num")};
  call(info, VIDIOC_S_PARM, &stream, {EINVAL, ENOTTY});
}

Napi::Value requestBuffers(Info info) {
  v4l2_requestbuffers request{};
  request.type = typeOf(info);
  request.memory = V4L2_MEMORY_MMAP;
  request.count = toUint32(info[2], "count");
  call(info, VIDIOC_REQBUFS, &request);
  return number(info, request.count);
}

// A buffer of either kind, seen as a list of blocks.
class Buffer : public v4l2_buffer {
 public:
  Buffer(Info info, uint32_t position) : v4l2_buffer{} {
    index = position;
    type = typeOf(info);
    memory = V4L2_MEMORY_MMAP;
    if (type == V4L2_BUF_TYPE_VIDEO_CAPTURE) return;
    m.planes = blocks_;
    length = VIDEO_MAX_PLANES;
  }

  std::span<const v4l2_plane> blocks() {
    if (type != V4L2_BUF_TYPE_VIDEO_CAPTURE) {
      return {blocks_, std::min<size_t>(length, VIDEO_MAX_PLANES)};
    }
    blocks_[0].bytesused = bytesused;
    blocks_[0].length = length;
    blocks_[0].m.mem_offset = m.offset;
    return {blocks_, 1};
  }

 private:
  v4l2_plane blocks_[VIDEO_MAX_PLANES] = {};
};

Napi::Value blocksOf(Info info) {
  Buffer buffer(info, toUint32(info[2], "index"));
  call(info, VIDIOC_QUERYBUF, &buffer);
  auto result = Napi::Array::New(info.Env());
  for (const auto& block : buffer.blocks()) {
    result[result.Length()] = record(
        info,
        {{"mapOffset", block.m.mem_offset}, {"size", block.length}, {"start", block.data_offset}});
  }
  return result;
}

Napi::Value exportBlock(Info info) {
  v4l2_exportbuffer request{};
  request.type = typeOf(info);
  request.index = toUint32(info[2], "index");
  request.plane = toUint32(info[3], "block");
  request.flags = O_RDONLY | O_CLOEXEC;
  return enumerate(info, VIDIOC_EXPBUF, &request) ? callersFd(info.Env(), request.fd)
                                                  : Napi::Value();
}

void enqueue(Info info) {
  Buffer buffer(info, toUint32(info[2], "index"));
  call(info, VIDIOC_QBUF, &buffer);
}

// Valid until JavaScript runs again, which could detach the array.
template <class T>
std::span<T> elementsOf(Napi::Value value, napi_typedarray_type expected) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) !=
          napi_ok ||
      type != expected) {
    throw Napi::TypeError::New(value.Env(), "Expected a typed array of another kind");
  }
  return {static_cast<T*>(data), length};
}

Napi::Value dequeue(Info info) {
  const auto out = elementsOf<double>(info[2], napi_float64_array);
  Buffer buffer(info, 0);
  if (!call(info, VIDIOC_DQBUF, &buffer, {EAGAIN})) return number(info, -1);
  size_t filled = 0;
  const auto put = [&](double value) {
    if (filled < out.size()) out[filled++] = value;
  };
  const bool monotonic =
      (buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  put(buffer.sequence);
  put(monotonic ? buffer.timestamp.tv_sec + buffer.timestamp.tv_usec / 1e6 : 0);
  for (const auto& block : buffer.blocks()) {
    put(block.data_offset);
    put(buffer.flags & V4L2_BUF_FLAG_ERROR ? 0 : std::min(block.bytesused, block.length));
  }
  return number(info, buffer.index);
}

void setStreaming(Info info) {
  int type = typeOf(info);
  call(info, info[2].ToBoolean() ? VIDIOC_STREAMON : VIDIOC_STREAMOFF, &type);
}

void copyRows(Info info) {
  const auto target = elementsOf<uint8_t>(info[0], napi_uint8_array);
  const auto source = elementsOf<uint8_t>(info[2], napi_uint8_array);
  const uint64_t targetStride = toUint32(info[1], "stride"), start = toUint32(info[3], "start"),
                 sourceStride = toUint32(info[4], "stride"),
                 rowBytes = toUint32(info[5], "rowBytes"), rows = toUint32(info[6], "rows");
  if (rows == 0 || rowBytes == 0) return;
  if (targetStride * (rows - 1) + rowBytes > target.size() || rows > target.size() ||
      start + sourceStride * (rows - 1) + rowBytes > source.size()) {
    throw Napi::RangeError::New(info.Env(), "The rows do not fit their arrays");
  }
  for (uint64_t row = 0; row < rows; row++) {
    std::memmove(&target[row * targetStride], &source[start + row * sourceStride], rowBytes);
  }
}

const char* kindOf(const v4l2_queryctrl& control) {
  if (control.flags &
      (V4L2_CTRL_FLAG_DISABLED | V4L2_CTRL_FLAG_WRITE_ONLY | V4L2_CTRL_FLAG_HAS_PAYLOAD)) {
    return "other";
  }
  if (control.type == V4L2_CTRL_TYPE_INTEGER) return "integer";
  if (control.type == V4L2_CTRL_TYPE_BOOLEAN) return "boolean";
  if (control.type == V4L2_CTRL_TYPE_MENU) return "menu";
  return control.type == V4L2_CTRL_TYPE_INTEGER_MENU ? "integerMenu" : "other";
}

template <uint32_t flags>
Napi::Value queryControl(Info info) {
  v4l2_queryctrl control{};
  control.id = toUint32(info[1], "id") | flags;
  if (!enumerate(info, VIDIOC_QUERYCTRL, &control)) return {};
  auto result = record(info, {{"id", control.id},
                              {"min", control.minimum},
                              {"max", control.maximum},
                              {"initial", control.default_value}});
  result["label"] = text(info, control.name);
  result["kind"] = kindOf(control);
  result["readOnly"] = (control.flags & V4L2_CTRL_FLAG_READ_ONLY) != 0;
  return result;
}

Napi::Value menuItem(Info info) {
  v4l2_querymenu item{};
  item.id = toUint32(info[1], "id");
  item.index = toUint32(info[2], "index");
  if (!enumerate(info, VIDIOC_QUERYMENU, &item)) return {};
  if (info[3].ToBoolean()) return Napi::String::New(info.Env(), std::to_string(item.value));
  return text(info, item.name);
}

Napi::Value readControl(Info info) {
  v4l2_control control{toUint32(info[1], "id"), 0};
  call(info, VIDIOC_G_CTRL, &control);
  return number(info, control.value);
}

void writeControl(Info info) {
  v4l2_control control{toUint32(info[1], "id"), info[2].As<Napi::Number>().Int32Value()};
  call(info, VIDIOC_S_CTRL, &control);
}

void followControl(Info info) {
  v4l2_event_subscription subscription{};
  subscription.type = V4L2_EVENT_CTRL;
  subscription.id = toUint32(info[1], "id");
  call(info, VIDIOC_SUBSCRIBE_EVENT, &subscription, {EINVAL, ENOTTY});
}

Napi::Value nextChange(Info info) {
  v4l2_event event{};
  if (!call(info, VIDIOC_DQEVENT, &event, {ENOENT, ENOTTY})) return {};
  auto result = record(info, {{"id", event.id}});
  result["rangeChanged"] = (event.u.ctrl.changes & V4L2_EVENT_CTRL_CH_RANGE) != 0;
  return result;
}

}  // namespace

void registerV4l2(Napi::Env env, Napi::Object exports) {
  using Napi::Function;
  auto v4l2 = Napi::Object::New(env);
  v4l2["identify"] = Function::New<identify>(env);
  v4l2["fourccAt"] = Function::New<fourccAt>(env);
  v4l2["sizesAt"] = Function::New<sizesAt>(env);
  v4l2["ratesAt"] = Function::New<ratesAt>(env);
  v4l2["tryFormat"] = Function::New<negotiate<VIDIOC_TRY_FMT>>(env);
  v4l2["setFormat"] = Function::New<negotiate<VIDIOC_S_FMT>>(env);
  v4l2["setRate"] = Function::New<setRate>(env);
  v4l2["requestBuffers"] = Function::New<requestBuffers>(env);
  v4l2["blocksOf"] = Function::New<blocksOf>(env);
  v4l2["exportBlock"] = Function::New<exportBlock>(env);
  v4l2["enqueue"] = Function::New<enqueue>(env);
  v4l2["dequeue"] = Function::New<dequeue>(env);
  v4l2["setStreaming"] = Function::New<setStreaming>(env);
  v4l2["copyRows"] = Function::New<copyRows>(env);
  v4l2["controlAfter"] = Function::New<queryControl<V4L2_CTRL_FLAG_NEXT_CTRL>>(env);
  v4l2["controlAt"] = Function::New<queryControl<0>>(env);
  v4l2["menuItem"] = Function::New<menuItem>(env);
  v4l2["readControl"] = Function::New<readControl>(env);
  v4l2["writeControl"] = Function::New<writeControl>(env);
  v4l2["followControl"] = Function::New<followControl>(env);
  v4l2["nextChange"] = Function::New<nextChange>(env);
  exports["v4l2"] = v4l2;
}

}  // namespace pwts
