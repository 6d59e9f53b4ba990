#include <cmath>
#include <span>

#include "dsp/kernels.h"
#include "pixels/conversion.h"
#include "system/handle.h"
#include "system/pages.h"

namespace pwts {
namespace {

using namespace pixels;
using Info = const Napi::CallbackInfo&;

// Far beyond any picture, and small enough that no size overflows.
constexpr uint32_t kMaxSide = 1 << 20;

// Valid until JavaScript runs again.
std::span<uint8_t> bytesOf(Napi::Value array) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  if (napi_get_typedarray_info(array.Env(), array, &type, &length, &data, nullptr, nullptr) !=
          napi_ok ||
      (type != napi_uint8_array && type != napi_uint8_clamped_array))
    throw Napi::TypeError::New(array.Env(), "A plane's data must be an array of bytes");
  return {static_cast<uint8_t*>(data), length};
}

// A picture is read in two steps, since a getter could detach an array that was already checked.
class PictureArgument {
 public:
  // May run JavaScript.
  explicit PictureArgument(Napi::Object object) {
    const std::string name = object.Get("packing").ToString();
    const auto found = std::ranges::find(kPackings, name, &Packing::name);
    if (found == std::end(kPackings))
      throw Napi::RangeError::New(object.Env(), "There is no packing " + name);
    picture_.packing = found - kPackings;
    picture_.halfHeight = object.Get("halfHeight").ToBoolean();
    picture_.hasAlpha = object.Get("hasAlpha").ToBoolean() && found->samples[kAlpha] > 0;
    const Napi::Object planes = object.Get("planes").ToObject();
    for (int p = 0; p < found->planeCount; p++) {
      const Napi::Value plane = planes.Get(p);
      if (!plane.IsObject()) {
        throw Napi::RangeError::New(object.Env(), "Expected " + std::to_string(found->planeCount) +
                                                      " planes, got " + std::to_string(p));
      }
      arrays_[p] = plane.ToObject().Get("data");
      picture_.strides[p] = uint32Field(plane.ToObject(), "stride");
    }
  }

  const Picture& checked(uint64_t width, uint64_t height) {
    const Packing& packing = kPackings[picture_.packing];
    for (int p = 0; p < packing.planeCount; p++) {
      const std::span<uint8_t> bytes = bytesOf(arrays_[p]);
      const uint64_t stride = picture_.strides[p], rowBytes = packing.planes[p].rowBytes(width),
                     rows = picture_.rowOf(p, height - 1) + 1;
      if (stride < rowBytes || bytes.size() < stride * (rows - 1) + rowBytes) {
        throw Napi::RangeError::New(
            arrays_[p].Env(), "Plane " + std::to_string(p) + " needs " + std::to_string(rows) +
                                  " rows of " + std::to_string(rowBytes) + " bytes, but has " +
                                  std::to_string(bytes.size()) + " bytes with a stride of " +
                                  std::to_string(stride));
      }
      picture_.planes[p] = bytes.data();
    }
    return picture_;
  }

 private:
  Picture picture_{};
  Napi::Value arrays_[kMaxPlanes];
};

void readMatrix(Napi::Object rows, ColorMatrix& matrix) {
  for (int i = 0; i < kColors; i++) {
    const Napi::Object row = rows.Get(i).ToObject();
    for (int j = 0; j <= kColors; j++) {
      matrix[i][j] = row.Get(j).ToNumber();
      if (!(std::abs(matrix[i][j]) <= (j < kColors ? kMaxGain : kMaxOffset)))
        throw Napi::RangeError::New(rows.Env(), "A number of the matrix is out of range");
    }
  }
}

// (conversion, the index of an instruction set)
void convertPixels(Info info) {
  const Napi::Env env = info.Env();
  const Napi::Object conversion = info[0].ToObject();
  const uint32_t width = uint32Field(conversion, "width"),
                 height = uint32Field(conversion, "height"),
                 instructionSet = toUint32(info[1], "instructionSet");
  if (std::min(width, height) == 0 || std::max(width, height) > kMaxSide)
    throw Napi::RangeError::New(env, "Sides must be from 1 to " + std::to_string(kMaxSide));
  if (instructionSet >= dsp::supportedKernels().size())
    throw Napi::RangeError::New(env, "This CPU lacks that instructionSet");
  ColorMatrix matrix;
  readMatrix(conversion.Get("matrix").ToObject(), matrix);
  PictureArgument from(conversion.Get("from").ToObject()), to(conversion.Get("to").ToObject());
  if (!convert(rowKernels(instructionSet), from.checked(width, height), to.checked(width, height),
               width, height, matrix))
    throw Napi::RangeError::New(env, "There is no conversion between these packings");
}

// (bytes): faults a new array in with one call, not page by page. Huge pages would be quicker on
// most frames, but finding one can stall for tens of milliseconds.
void preparePages(Info info) {
  const std::span<uint8_t> bytes = bytesOf(info[0]);
  const size_t lead = -reinterpret_cast<uintptr_t>(bytes.data()) % pageBytes();
  if (bytes.size() > lead) faultIn(&bytes[lead], bytes.size() - lead, true);
}

}  // namespace

void registerPixels(Napi::Env env, Napi::Object exports) {
  exports["convertPixels"] = Napi::Function::New<convertPixels>(env);
  exports["preparePages"] = Napi::Function::New<preparePages>(env);
}

}  // namespace pwts
