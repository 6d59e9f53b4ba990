#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace pwts::convolution {

using Point = std::array<float, 3>;

inline float squaredDistance(const Point& a, const Point& b = {}) {
  const float x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
  return x * x + y * y + z * z;
}

// Finds the nearest of many points: a k-d tree. It grows in the order of the points and is not
// balanced, since its shape decides between points that are equally near, as that of libmysofa
// does.
class PointTree {
 public:
  // Both add the number of points that they look at to `visits`.
  void add(const Point& point, uint64_t& visits);
  uint32_t nearest(const Point& goal, uint64_t& visits) const;

  const Point& operator[](uint32_t index) const { return nodes_[index].point; }
  uint32_t size() const { return nodes_.size(); }

 private:
  struct Node {
    Point point;
    // The corners of a box round this point and all those under it.
    Point low, high;
    uint32_t axis, parent;
    // Below the point on its axis, and from it on. 0, which is the root, stands for none.
    uint32_t sides[2] = {};

    float leastDistance(const Point& goal) const;
  };

  std::vector<Node> nodes_;
};

}  // namespace pwts::convolution
