#include "convolution/point_tree.h"

#include <algorithm>
#include <utility>

namespace pwts::convolution {
namespace {

// A search of this depth fits the smallest stack of a thread, which is musl's.
constexpr uint32_t kMaxDepth = 800;

}  // namespace

bool PointTree::add(const Point& point) {
  if (nodes_.empty()) low_ = high_ = point;
  for (uint32_t at = 0, depth = 0; at < size(); depth++) {
    if (depth == kMaxDepth) return false;
    uint32_t& side = nodes_[at].sides[point[depth % 3] >= nodes_[at].point[depth % 3]];
    at = side = side > 0 ? side : size();
  }
  nodes_.push_back({point});
  for (int axis = 0; axis < 3; axis++) {
    low_[axis] = std::min(low_[axis], point[axis]);
    high_[axis] = std::max(high_[axis], point[axis]);
  }
  return true;
}

uint32_t PointTree::nearest(const Point& goal, uint64_t& visits) const {
  Search search{goal, {}, 0, squaredDistance(goal, nodes_[0].point), 0};
  for (int axis = 0; axis < 3; axis++)
    search.closest[axis] = std::clamp(goal[axis], low_[axis], high_[axis]);
  visit(0, 0, search);
  visits += search.visits;
  return search.best;
}

void PointTree::visit(uint32_t index, uint32_t axis, Search& search) const {
  const auto& [point, sides] = nodes_[index];
  const bool above = search.goal[axis] > point[axis];
  search.visits++;
  if (sides[above] > 0) visit(sides[above], (axis + 1) % 3, search);
  if (const float distance = squaredDistance(point, search.goal); distance < search.bestDistance) {
    search.best = index;
    search.bestDistance = distance;
  }
  if (sides[!above] == 0) return;
  const float before = std::exchange(search.closest[axis], point[axis]);
  if (squaredDistance(search.closest, search.goal) < search.bestDistance)
    visit(sides[!above], (axis + 1) % 3, search);
  search.closest[axis] = before;
}

}  // namespace pwts::convolution
