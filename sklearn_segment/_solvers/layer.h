// Plain data that the Cython layers and the vector kernel share.
#pragma once

#include <cstdint>

namespace segment {

// Layers advance together by at most this many rows, so their buffers stay in the cache.
constexpr int CHUNK = 512;
// And this many are screened at a time, for the same reason.
constexpr int BATCH = 2048;

// A segment that starts at `row` and follows the segment `parent` (-1 for none).
struct Link {
    int64_t row;
    int64_t parent;
};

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

// The ways in which a new segment may start in a layer, after each row of a chunk.
struct Entry {
    bool allowed;         // false inside a label that forbids changes
    const Front* source;  // the layer with one change fewer, or null
    double source_penalty;
    double own_penalty;   // infinite unless the layer may follow itself
    const Rows* pooled;   // what the layer's `screen` left of the rows, or null
};

}  // namespace segment
