// Plain data that the Cython layers and the vector kernel share.
#pragma once

#include <cstdint>

#include "core/trail.h"

namespace segment {

// Layers advance together by at most this many rows, so their buffers stay in the cache.
constexpr int CHUNK = 512;
// And this many are screened at a time, for the same reason.
constexpr int BATCH = 2048;

// Entries [begin, end) of some arrays. A row may stand for several of the signal's.
struct Rows {
    const double* values;
    const double* weights;  // or null
    const double* ends;     // the signal's row after each; null if these are the signal's own
    double level;           // to subtract from the values
    int64_t begin, end;
};

// The best model of a layer after each row of a chunk, and that model's last segment.
struct Front {
    double cost[CHUNK];
    double mean[CHUNK];
    double start[CHUNK];
    double link[CHUNK];  // whole numbers, like the starts
};

// The cheapest way to start a segment at some row, and the segment that it ends.
struct Opening {
    double cost, mean, start;
    int64_t link;
};

// The ways in which a new segment may start in a layer, after each row of a chunk.
struct Entry {
    bool allowed;         // false inside a label that forbids changes
    const Front* source;  // the layer with one change fewer, or null
    double source_penalty;
    double own_penalty;   // infinite unless the layer may follow itself
    const Rows* pooled;   // what the layer's `screen` left of the rows, or null
};

// Put a layer's best model on its front, and give the cheapest way to start a segment next.
// kernel.h does the same for a block of rows.
inline Opening publish(Opening best, const Entry& entry, Front* front, int64_t i) {
    if (front) {
        front->cost[i] = best.cost, front->mean[i] = best.mean;
        front->start[i] = best.start, front->link[i] = double(best.link);
    }
    best.cost += entry.own_penalty;
    const Front* from = entry.source;
    if (!from || from->cost[i] + entry.source_penalty > best.cost) return best;
    return {from->cost[i] + entry.source_penalty, from->mean[i], from->start[i],
            int64_t(from->link[i])};
}

}  // namespace segment
