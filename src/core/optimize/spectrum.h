#ifndef UNLISTED_OPTIMIZE_SPECTRUM_H
#define UNLISTED_OPTIMIZE_SPECTRUM_H

#include "core/optimize/linalg.h"

namespace unlisted {

// symmetric_spectrum() of a large matrix, which takes minutes, in steps that the user can stop.
Spectrum spectrum_in_steps(const Matrix& matrix);

}  // namespace unlisted

#endif
