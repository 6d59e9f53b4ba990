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
  // Returns false, and adds nothing, if the tree would get too deep to search.
  bool add(const Point& point);
  // `visits` grows by the number of points that were looked at.
  uint32_t nearest(const Point& goal, uint64_t& visits) const;

  const Point& operator[](uint32_t index) const { return nodes_[index].point; }
  uint32_t size() const { return nodes_.size(); }

 private:
  struct Node {
    Point point;
    // Below and from the point on the node's axis. 0, which is the root, stands for none.
    uint32_t sides[2] = {};
  };
  struct Search {
    Point goal;
    // The nearest place to the goal within the part of space that is being searched.
    Point closest;
    uint32_t best;
    float bestDistance;
    uint64_t visits;
  };

  void visit(uint32_t index, uint32_t axis, Search& search) const;

  std::vector<Node> nodes_;
  Point low_, high_;
};

}  // namespace pwts::convolution
