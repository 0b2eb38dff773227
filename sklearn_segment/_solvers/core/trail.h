// The back-pointers of every dynamic program. No cost function is stored, only these.
#pragma once

#include <algorithm>
#include <cstdint>
#include <new>
#include <vector>

namespace segment {

// A segment that starts at `row` and follows the segment `parent` (-1 for none).
struct Link {
    int64_t row;
    int64_t parent : 62;
    uint64_t equal : 1;  // a constraint holds its mean at the parent's
};

class Trail {
  public:
    int64_t extend(int64_t row, int64_t parent, bool equal = false) {
        links.push_back({row, parent, equal});
        return int64_t(links.size()) - 1;
    }

    void clear() { links.clear(); }
    bool is_full() const { return links.size() > collect_at; }

    // The links that lead to `last`, in order of row.
    void trace(int64_t last, std::vector<Link>& out) const {
        out.clear();
        for (; last >= 0; last = links[last].parent) out.push_back(links[last]);
        std::reverse(out.begin(), out.end());
    }

    // Drop the links that no reference leads back to, and renumber the references.
    void collect(const std::vector<int*>& references) {
        std::vector<int> moved(links.size());  // the new index plus one, or 0 if unreachable
        for (const int* reference : references)
            for (int64_t k = *reference; k >= 0 && !moved[k]; k = links[k].parent) moved[k] = 1;
        int kept = 0;
        for (size_t k = 0; k < links.size(); k++) {
            if (!moved[k]) continue;
            Link& link = links[kept] = links[k];
            if (link.parent >= 0) link.parent = moved[link.parent] - 1;
            moved[k] = ++kept;
        }
        for (int* reference : references) *reference = *reference < 0 ? -1 : moved[*reference] - 1;
        links.resize(kept);
        collect_at = std::max(collect_at, 3 * size_t(kept));
        if (collect_at > INT32_MAX / 2) throw std::bad_alloc();
    }

  private:
    std::vector<Link> links;
    size_t collect_at = 1 << 14;
};

}  // namespace segment
