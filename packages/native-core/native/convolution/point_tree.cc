#include "convolution/point_tree.h"

#include <algorithm>
#include <utility>

namespace pwts::convolution {

float PointTree::Node::leastDistance(const Point& goal) const {
  Point closest;
  for (int i = 0; i < 3; i++) closest[i] = std::min(std::max(goal[i], low[i]), high[i]);
  return squaredDistance(closest, goal);
}

void PointTree::add(const Point& point, uint64_t& visits) {
  uint32_t parent = 0, depth = 0;
  for (uint32_t at = 0; at < size(); depth++) {
    Node& node = nodes_[parent = at];
    for (int i = 0; i < 3; i++) {
      node.low[i] = std::min(node.low[i], point[i]);
      node.high[i] = std::max(node.high[i], point[i]);
    }
    uint32_t& side = node.sides[point[node.axis] >= node.point[node.axis]];
    at = side = side > 0 ? side : size();
  }
  nodes_.push_back({point, point, point, depth % 3, parent});
  visits += depth;
}

// Looks at the goal's side of a point, then the point, and then the other side. It climbs back by
// the parents, since a tree can be deeper than the data thread's stack allows for recursion.
uint32_t PointTree::nearest(const Point& goal, uint64_t& visits) const {
  constexpr uint32_t kFromAbove = UINT32_MAX;
  uint32_t best = 0;
  float bestDistance = squaredDistance(goal, nodes_[0].point);
  const auto mayBeNearer = [&](uint32_t side) {
    return side > 0 && nodes_[side].leastDistance(goal) < bestDistance;
  };
  for (uint32_t at = 0, from = kFromAbove;; visits++) {
    const Node& node = nodes_[at];
    const bool above = goal[node.axis] > node.point[node.axis];
    const uint32_t first = node.sides[above], second = node.sides[!above];
    if (from == kFromAbove && mayBeNearer(first)) {
      at = first;
      continue;
    }
    if (const float distance = squaredDistance(node.point, goal); distance < bestDistance) {
      best = at;
      bestDistance = distance;
    }
    if (from != second && mayBeNearer(second)) {
      at = second;
      from = kFromAbove;
    } else if (at > 0) {
      from = std::exchange(at, node.parent);
    } else {
      return best;
    }
  }
}

}  // namespace pwts::convolution
