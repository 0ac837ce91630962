#ifndef UNLISTED_SAMPLE_H
#define UNLISTED_SAMPLE_H

#include <cstdint>

namespace unlisted {

// A seed for Random, from R's generator. Call it on the main thread.
std::uint64_t draw_seed();

}  // namespace unlisted

#endif
