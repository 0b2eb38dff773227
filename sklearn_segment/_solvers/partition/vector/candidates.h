// The candidates of a vector layer, stored field by field.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "partition/layer.h"

namespace segment {

constexpr double INF = std::numeric_limits<double>::infinity();

// Rows and links are doubles too, so that one set of vector operations serves every field.
enum Field {
    COST,        // of the model that ends with this segment, so far
    MEAN,        // of the segment so far
    WEIGHT,      // of the segment so far
    ROW,         // where it starts
    RISE_ABOVE,  // the hull test: see HullLayer, in candidates.pyx
    FALL_BELOW,
    LINK,        // its place on the trail; until it has one, `unrecorded` of the segment before
    N_FIELDS
};

constexpr double unrecorded(double parent) { return -2 - parent; }

class Candidates {
  public:
    // Kernels read and write whole vectors, up to this far beyond the last candidate.
    static constexpr int MARGIN = 8;

    int64_t size = 0;  // candidates, oldest first
    std::vector<uint8_t> cannot_rise, cannot_fall;  // what the current block's hull test found

    double* operator[](int field) { return storage.data() + field * stride; }

    void reserve(int64_t extra) {
        if (size + extra + MARGIN <= stride) return;
        // Not a multiple of a page, which would make the fields compete for cache sets.
        const int64_t wider = (2 * (size + extra + MARGIN) / 16 + 4) * 16 + 8;
        std::vector<double> grown(N_FIELDS * wider);
        for (int field = 0; field < N_FIELDS && size > 0; field++)
            std::copy_n((*this)[field], size, grown.data() + field * wider);
        storage.swap(grown);
        stride = wider;
        cannot_rise.resize(wider);
        cannot_fall.resize(wider);
    }

    void start() {
        reserve(1);
        for (int field : {COST, MEAN, WEIGHT, ROW}) (*this)[field][0] = 0;
        (*this)[LINK][0] = unrecorded(-1);
        size = 1;
        freeze();
    }

    void freeze() {
        std::fill_n((*this)[RISE_ABOVE], size, -INF);
        std::fill_n((*this)[FALL_BELOW], size, INF);
    }

    void absorb(Candidates& other) {
        reserve(other.size);
        for (int field = 0; field < N_FIELDS; field++)
            std::copy_n(other[field], other.size, (*this)[field] + size);
        size += other.size;
    }

    void move(int64_t from, int64_t to) {
        for (int field = 0; field < N_FIELDS; field++) (*this)[field][to] = (*this)[field][from];
    }

    // Put candidate k on the trail, unless it is there, and give its place.
    double record(int64_t k, Trail& trail) {
        double& link = (*this)[LINK][k];
        if (link < 0)
            link = double(trail.extend(int64_t((*this)[ROW][k]), int64_t(unrecorded(link))));
        return link;
    }

  private:
    std::vector<double> storage;
    int64_t stride = 0;
};

}  // namespace segment
