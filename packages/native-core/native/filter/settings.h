#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace pwts::filter {

// Becomes a PipeWireError. The message is a whole sentence.
struct Refusal : std::runtime_error {
  explicit Refusal(const std::string& message, const char* code = "ERR_INVALID_ARGUMENT")
      : runtime_error(message), code(code) {}
  const char* code;
};

// A copy of the JavaScript object that a filter is made from. A boolean is a number, a Float32Array
// is Samples, and an array or a Float64Array is a List. Each getter throws a Refusal for a value
// of another type, or for a missing one that has no fallback.
class Settings {
 public:
  using Samples = std::vector<float>;
  using List = std::vector<Settings>;
  using Fields = std::map<std::string, Settings>;

  // The value of an object's key, which may be missing.
  const Settings& operator[](const std::string& key) const;
  bool given() const { return value.index() != 0; }
  double number(double min, double max) const;
  double number(double min, double max, double fallback) const {
    return given() ? number(min, max) : fallback;
  }
  bool flag(bool fallback = false) const { return number(0, 1, fallback) != 0; }
  const std::string& text() const { return as<std::string>("text"); }
  const Samples& samples() const { return as<Samples>("a Float32Array"); }
  const List& list() const { return as<List>("a list"); }
  const Fields& fields() const { return as<Fields>("an object"); }

  // The settings that every filter has: `rate` in Hz, and for tests `kernels`, which is an index
  // into `dsp::supportedKernels()`.
  uint32_t rate() const { return (*this)["rate"].number(1000, 768000); }
  size_t instructionSet() const;

  // What errors call this value.
  std::string name;
  std::variant<std::monostate, double, std::string, Samples, List, Fields> value;

 private:
  template <class T>
  const T& as(const char* expected) const {
    if (const T* found = std::get_if<T>(&value)) return *found;
    throw Refusal("A filter's setting " + name + " must be " + expected + ".");
  }

  // Stands for each key that was asked for and is missing, so that its error can name it.
  mutable Fields missing_;
};

}  // namespace pwts::filter
